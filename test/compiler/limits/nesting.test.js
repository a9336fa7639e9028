import { expect, test } from "vitest";
import { MAX_DEPTH } from "../../../src/compiler/deep-stack.js";
import { load, refusal } from "../../harness.js";
import { instructions, moduleOf, nested, NESTINGS, times } from "./large-modules.js";
import { expectNestingToWork } from "./nesting.js";

test("all kinds of nesting work just short of the depth that needs a worker, under probes that add to it", async () => {
  const probes = `export var armed: bool;
    wasm:opcode:*:before { arg0 = arg0; }
    wasm:opcode:*:alt / armed && opname != "else" / { }
    wasm:func:exit { armed = false; }`;
  await expectNestingToWork(Object.keys(NESTINGS), 990, probes);
});

test.each([
  "var seen: u32; wasm:opcode:block:before|entry|exit|after { seen *= 3; } wasm:block:start { seen++; }",
  "export var armed: bool; wasm:opcode:br_if|local.get:alt / armed / { }",
])(
  "a switch works just short of the size that needs a worker, as do other blocks, under `%s`",
  async (probes) => {
    for (const kind of ["adjacent blocks", "blocks that nothing names"])
      await expectNestingToWork([kind], 7900, probes);
  },
);

test("25,000 nested blocks work", () => expectNestingToWork(["adjacent blocks"], 25_000));

test.each(["blocks", "left operands"])("%s past the limit are refused", async (kind) => {
  const { message } = await refusal("wasm:func:entry { }", moduleOf({ f: nested(kind, MAX_DEPTH + 1) }));
  expect(message).toMatch(new RegExp(`function 1 .* nests \\d+ deep, and the limit is ${MAX_DEPTH}`));
});

test("many statements between a value and its use are no nesting", async () => {
  const code = [...instructions("local.get 0"), ...times(MAX_DEPTH + 1, "nop")];
  const { exports } = await load("var n: u32; wasm:opcode:nop:before { n++; }", moduleOf({ f: { code } }));
  expect([exports.f(7), exports.get_n()]).toEqual([7, MAX_DEPTH + 1]);
});
