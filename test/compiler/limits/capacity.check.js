import { expect, onTestFinished, test } from "vitest";
import { allocate, free } from "../../../src/compiler/ir/binaryen.js";
import { heapTop, MAX_HEAP, MAX_INSTRUCTIONS } from "../../../src/compiler/link/capacity.js";
import { refusal } from "../../harness.js";
import { instructions, moduleOf } from "./large-modules.js";

const SCRIPT = "var n: u32; wasm:func:entry { n++; }";

test("a module with too many instructions is refused", async () => {
  const code = [Buffer.alloc(MAX_INSTRUCTIONS / 5, instructions("nop")[0]), ...instructions("local.get 0")];
  const app = moduleOf(Object.fromEntries([..."abcde"].map((name) => [name, { code }])));
  expect((await refusal(SCRIPT, app)).message).toContain(`the limit is ${MAX_INSTRUCTIONS}`);
});

test("so is one that fills Binaryen's memory", async () => {
  const ballast = [];
  onTestFinished(() => ballast.forEach((address) => free(address)));
  while (heapTop() <= MAX_HEAP + 2 ** 25) ballast.push(allocate(2 ** 24));
  expect((await refusal(SCRIPT, "(module (func))")).message).toContain("too large to rewrite");
});
