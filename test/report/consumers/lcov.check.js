// Needs Debian's lcov.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hotness, render, SOURCE } from "../samples.js";
import { scratchFolder } from "./scratch.js";

test("genhtml reads the counts of lines and functions", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "fib.c"), SOURCE);
  const demangle = (name) => `${name}(int, char)`;
  writeFileSync(join(cwd, "report.info"), render(hotness(join(cwd, "fib.c")), "lcov", { demangle }));

  const { error, status, stdout, stderr } = spawnSync("genhtml", ["report.info", "-o", "out"], {
    cwd,
    encoding: "utf8",
  });
  expect({ error, status, stderr }).toEqual({ error: undefined, status: 0, stderr: "" });
  expect(stdout).toContain("(5 of 7 lines)");
  expect(stdout).toContain("(2 of 3 functions)");
  const page = readdirSync(cwd, { recursive: true }).find((path) => path.endsWith("fib.c.gcov.html"));
  const text = readFileSync(join(cwd, page), "utf8").replace(/<[^>]*>/g, "");
  expect(text).toMatch(/ 177 : +if \(n/);
  expect(text).toMatch(/ 88 : +return fib\(n - 1\)/);
  expect(text).toMatch(/ 0 : +return 0/);
});
