// Needs promtool, from Debian's prometheus.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { EVERY_TYPE, HOSTILE_ROWS, render, SIZES, variable } from "../samples.js";

function check(input) {
  const { error, status, stdout, stderr } = spawnSync("promtool", ["check", "metrics"], {
    input,
    encoding: "utf8",
  });
  if (error) throw error;
  return { status, output: stdout + stderr };
}

test.each([
  ["every type", EVERY_TYPE],
  ["hostile names", HOSTILE_ROWS],
  ["names that collide", [SIZES, SIZES, variable("sizes_count", "u8", 1), variable("sizesCount", "u8", 2)]],
])("promtool accepts %s", (_, rows) => {
  expect(check(render(rows, "prometheus"))).toEqual({ status: 0, output: "" });
});

test("promtool would notice a label that is not escaped", () => {
  expect(check('whamm_x{key="a"b"} 1\n').status).toBe(1);
});
