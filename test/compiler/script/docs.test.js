import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { messages } from "./checking.js";

test.each(["language", "manipulation"])("the scripts in docs/%s.md have no error or warning", (page) => {
  const text = readFileSync(new URL(`../../../docs/${page}.md`, import.meta.url), "utf8");
  const scripts = [...text.matchAll(/^```mm\n(.*?)^```/gms)].map(([, script]) => script);
  expect(scripts.length).toBeGreaterThan(2);
  for (const script of scripts) expect(messages(script), script).toEqual([]);
});
