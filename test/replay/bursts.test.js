import { expect, test } from "vitest";
import { assemble, recorderOf, replay, withProbes } from "./recording.js";

const APP = await assemble(`(module
  (func (export "same") (param i32) (result i32) (local.get 0))
  (func (export "half") (param f64 i32) (result f64) (f64.div (local.get 0) (f64.const 2)))
  (func (export "wide") (param i64) (result i64) (local.get 0))
  (func (export "pair") (result i32 i32) (i32.const 1) (i32.const 2))
  (func (export "none")))`);
const INTEGERS = Array.from({ length: 32 }, (_, bits) => [
  2 ** bits,
  2 ** bits - 1,
  -(2 ** bits),
  -(2 ** bits) - 1,
]).flat();
const SUM = `report var sum: i64; wasm:opcode:local.get(res0: i32):after { sum = sum * 3 + res0 as i64; }`;

const live = recorderOf(APP).start({});
for (const integer of INTEGERS) live.exports.same(integer);
for (const float of [0.1, -0, NaN, Infinity, 2 ** 40, 6]) {
  const { half, wide, pair, none } = live.exports;
  for (const call of [() => half(float, 1), () => wide(-5n), () => wide(2n ** 62n), pair, none]) call();
}
for (let count = 0; count < 100; count++) live.exports.none();
const recording = live.end();

test("a burst of calls replays with the numbers that it had", async () => {
  const { status, notes, report } = replay(recording, await withProbes(SUM, APP));
  const sum = INTEGERS.reduce((total, each) => BigInt.asIntN(64, total * 3n + BigInt(each | 0)), 0n);
  expect([status, notes, report.rows[0].value]).toEqual([0, [], sum]);
});

test("a result that differs within a burst is noticed", async () => {
  const script = `wasm:opcode:f64.div:after / res0 == 0.0 / { res0 = 0.0; }`;
  expect(replay(recording, await withProbes(script, APP)).notes).toEqual([
    expect.stringContaining("the program returns 0, where in the recording it returns"),
  ]);
});
