import { expect, test } from "vitest";
import { host } from "../boundary/hosting.js";

const APP = '(module (func (export "f") nop (block (drop (i32.const 1))) nop nop))';
const COUNTER = { name: "counter", text: "report var n: u32; wasm:run:start { n += instr_count; }" };

test.each([
  ["wasm:opcode:drop:before", 3],
  ["wasm:opcode:drop:after", 4],
  ["wasm:opcode:drop:alt", 4],
  ["wasm:opcode:block:after", 5],
  ["wasm:block:end", 5],
  ["wasm:func:entry", 0],
  ["wasm:opcode:drop:before / arg0 == 0 /", 8],
])("runs count what executes ahead of a `return_early` at %s", async (rule, executed) => {
  const leaver = { name: "leaver", text: `${rule} { return_early(); }` };
  for (const scripts of [
    [COUNTER, leaver],
    [leaver, COUNTER],
  ]) {
    const { exports, value } = await host(scripts, APP);
    exports.f();
    expect(value("n")).toBe(executed);
  }
});
