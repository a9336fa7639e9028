// The built-in probes that count, after a trap in the middle of a straight-line block.
import { expect, test } from "vitest";
import { load } from "../harness.js";

/** Five instructions run up to the second load, and ten in all without the `end`. */
const APP = `(module (memory 1) (func $sum (export "sum") (param i32 i32) (result i32)
  (i32.add (i32.load (local.get 0)) (nop) (i32.load (local.get 1))) (i32.const 2) (i32.mul) (i32.const 1) (i32.add)))`;

async function afterTraps(probe, options) {
  const run = await load(undefined, APP, { probes: [probe], ...options });
  expect(() => run.exports.sum(70000, 0)).toThrow(WebAssembly.RuntimeError);
  expect(() => run.exports.sum(0, 70000)).toThrow(WebAssembly.RuntimeError);
  return run;
}

test("`icount` counts the instruction that traps, and none after it", async () => {
  expect((await afterTraps("icount")).value("instructions")).toBe(2n + 5n);
});

test("`profile` charges the stack no more, and nothing for the `nop`", async () => {
  expect([...(await afterTraps("profile")).value("instructions")]).toEqual([[["sum"], 2n + 4n]]);
});

test("`coverage` leaves the rest uncovered", async () => {
  const covered = (await afterTraps("coverage")).rows().map(({ value }) => value);
  expect(covered).toEqual([...Array(5).fill(true), ...Array(5).fill(false)]);
});

test("`opcodes` has no key for an instruction that never ran", async () => {
  const counts = (await afterTraps("opcodes")).value("opcodes");
  expect(Object.fromEntries(counts)).toEqual({ "local.get": 3n, "i32.load": 3n, nop: 1n });
});

test("`fuel` is paid ahead, so a trap gives none of its block's back", async () => {
  const { value } = await afterTraps("fuel", { parameters: { fuel: "100" } });
  expect(value("fuel_left")).toBe(100n - 2n * 11n);
});

test("`cache` sees no access that traps", async () => {
  const { value } = await afterTraps("cache");
  expect([value("hits"), value("misses")]).toEqual([0n, 1n]);
});

test("with fast counts, `profile` charges the whole block", async () => {
  const run = await afterTraps("profile", { fastCounts: true });
  expect([...run.value("instructions").values()]).toEqual([2n * 9n]);
});
