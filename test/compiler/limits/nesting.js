import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { instrument } from "../../../src/index.js";
import { moduleOf, nested } from "./large-modules.js";

/** V8's optimising compiler can need many gigabytes for such functions, so they run where it is off. */
function callEach(wasm, names) {
  const program = fileURLToPath(new URL("call-each.js", import.meta.url));
  return JSON.parse(execFileSync(process.execPath, ["--liftoff-only", program, ...names], { input: wasm }));
}

/** Nests a function of each kind to about `depth`, and holds its result and its count against the original. */
export async function expectNestingToWork(kinds, depth, moreProbes = "") {
  const functions = Object.fromEntries(kinds.map((kind) => [kind, nested(kind, depth)]));
  const app = moduleOf(functions);
  const script = `export var n: u32; wasm:opcode:*:before / fid > 0 / { n++; } ${moreProbes}`;
  const { wasm } = await instrument({ script, app, optimize: false });
  const expected = callEach(app, kinds).map((call) => ({ ...call, n: functions[call.name].executed }));
  expect(callEach(wasm, kinds)).toEqual(expected);
}
