import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

test("thousands of calls in one process, good and bad, keep no memory", () => {
  const program = fileURLToPath(new URL("repetition.js", import.meta.url));
  const growth = JSON.parse(execFileSync(process.execPath, ["--expose-gc", program], { encoding: "utf8" }));
  expect(growth.javascript).toBeLessThan(2 ** 21);
  expect(growth.binaryen).toBeLessThan(2 ** 18);
});
