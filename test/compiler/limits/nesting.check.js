import { expect, test } from "vitest";
import { MAX_DEPTH } from "../../../src/compiler/deep-stack.js";
import { workspace } from "../../cli/whamm.js";
import { moduleOf, nested, NESTINGS } from "./large-modules.js";
import { expectNestingToWork } from "./nesting.js";

test.for(Object.keys(NESTINGS))("%s nest up to the limit, with a probe on every instruction", (kind) =>
  expectNestingToWork([kind], MAX_DEPTH - 10),
);

test("loops nest up to the limit under probes that may replace them", () =>
  expectNestingToWork(
    ["loops"],
    MAX_DEPTH - 10,
    "export var armed: bool; wasm:opcode:loop:alt / armed / { }",
  ));

test("a million nested blocks are refused within caps on memory and processor time", () => {
  const { shell } = workspace({ "app.wasm": moduleOf({ f: nested("blocks", 1_000_000) }) });
  const { status, stderr } = shell("ulimit -d 1500000; ulimit -t 20; whamm -p icount app.wasm");
  expect([status, stderr]).toEqual([1, expect.stringContaining(`the limit is ${MAX_DEPTH}`)]);
});
