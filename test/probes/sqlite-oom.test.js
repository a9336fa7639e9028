import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { ROOT } from "../cli/whamm.js";

test("SQLite reports that it is out of memory while malloc fails, and then recovers", () => {
  const output = execFileSync(process.execPath, [`${ROOT}examples/sqlite-oom/main.js`], { encoding: "utf8" });
  expect(output).toMatch(/^before: 100000\nwhile malloc fails: out of memory\nafter: 100000\n/);
  expect(output).toMatch(/^faults: [1-9]/m);
});
