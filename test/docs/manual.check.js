// Runs the whole session of each page that has commands which need other tools. Needs ziglang.
import { test } from "vitest";
import { blocksOf, expectSession, PAGES } from "./pages.js";

for (const page of PAGES) {
  const blocks = blocksOf(page, "console");
  if (blocks.some(({ needsTools }) => needsTools))
    test(`the commands of ${page.path} print what it shows`, () => expectSession(page, blocks));
}
