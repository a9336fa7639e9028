// The work of each source line, in `profile` and `time`.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { load } from "../harness.js";

const SUM = readFileSync(new URL("../symbols/lines/sum-dwarf5.wasm", import.meta.url));

/** The same by another way: at each instruction that does more than give structure. */
const BY_INSTRUCTION = `report var expected: map<(str, str, u32), u64>;
  wasm:opcode:*:before / line > 0 && !(opname == "block" || opname == "loop" || opname == "end" || opname == "else") / {
    expected[(func_name(fid), file, line)]++;
  }`;

test("`profile` gives each line the instructions that ran on it", async () => {
  const { exports, value } = await load(BY_INSTRUCTION, SUM, { probes: ["profile"] });
  exports.sum(3);
  expect(value("instructions_at_line").size).toBeGreaterThan(3);
  expect([...value("instructions_at_line")]).toEqual([...value("expected")]);
});

test("a module without lines has no work by line", async () => {
  const app = '(module (func (export "f") (drop (i32.const 1))))';
  const { exports, value } = await load(undefined, app, { probes: ["time"] });
  exports.f();
  expect(value("estimated_time_at_line").size).toBe(0);
  expect(value("estimated_time").size).toBe(1);
});

test("a module with more code than `lines_up_to` keeps its stacks, and has no work by line", async () => {
  const { exports, value } = await load(undefined, SUM, {
    probes: ["profile"],
    parameters: { lines_up_to: "10" },
  });
  exports.sum(3);
  expect([value("instructions_at_line").size, value("instructions").size > 0]).toEqual([0, true]);
});
