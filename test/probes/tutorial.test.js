// Runs each command of the tutorial, and expects the output that the page shows.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT, workspace } from "../cli/whamm.js";

const page = readFileSync(`${ROOT}docs/tutorial.md`, "utf8");
const lessons = [...page.matchAll(/^### (.*)\n\n```console\n\$ (.*)\n([^]*?)^```/gm)].map(
  ([, ...parts]) => parts,
);

test("every command is found", () => expect(lessons).toHaveLength(page.match(/^\$ /gm).length));

test.each(lessons)("%s", (_, command, output) => {
  const { shell } = workspace({ "primes.wat": readFileSync(`${ROOT}examples/primes.wat`) });
  expect(shell(`{ ${command}; } 2>&1`).stdout).toBe(output);
});
