import { expect, it } from "vitest";
import { analyseControl } from "../../src/wasm/control.js";
import { scanModule, toBinary } from "../../src/wasm/input.js";
import { findTraps } from "../../src/wasm/traps.js";

/** The names of the instructions that may trap. */
async function trapsIn(body) {
  const text = `(module (memory 1) (memory $other 0) (func (param $p i32) (param $q i32) ${body}))`;
  const [code] = scanModule(await toBinary(text, "app"), "app").functions;
  return [
    ...findTraps(
      code,
      analyseControl(code, () => false),
    ),
  ].flatMap((may, at) => (may ? [code.opcode(at).name] : []));
}

const FIRST = "(drop (i64.load (local.get $p)))";
const SECOND = "(drop (i32.load offset=4 (local.get $p)))";

it.each([
  ["within the reach of an earlier one", `${FIRST} ${SECOND}`],
  ["in a branch behind an earlier one", `${FIRST} (if (local.get $q) (then ${SECOND}))`],
  ["behind a block that always reaches the first", `(block ${FIRST} (br_if 0 (local.get $q))) ${SECOND}`],
  ["in a loop that keeps the address", `${FIRST} (loop ${SECOND} (br_if 0 (local.get $q)))`],
  ["at a constant in the initial memory", `${FIRST} (drop (i32.load (i32.const 65532)))`],
])("an access %s cannot trap", async (_, body) => {
  expect(await trapsIn(body)).toEqual(["i64.load"]);
});

it.each([
  ["beyond the reach of an earlier one", `${FIRST} (drop (i32.load offset=5 (local.get $p)))`],
  ["after the address has changed", `${FIRST} (local.set $p (local.get $q)) ${SECOND}`],
  ["behind one that a branch skips", `(block (br_if 0 (local.get $q)) ${FIRST}) ${SECOND}`],
  ["in the other arm", `(if (local.get $q) (then ${FIRST}) (else ${SECOND}))`],
  ["in a loop that moves the address", `${FIRST} (loop ${SECOND} (br_if 0 (local.tee $p (local.get $q))))`],
  ["in another memory", `${FIRST} (drop (i32.load $other (local.get $p)))`],
  ["at a constant beyond the initial memory", `${FIRST} (drop (i32.load (i32.const 65533)))`],
  ["at a negative constant", `${FIRST} (drop (i32.load (i32.const -4)))`],
])("an access %s may trap", async (_, body) => {
  expect(await trapsIn(body)).toEqual(["i64.load", "i32.load"]);
});

it.each([
  ["(i32.const 3)", []],
  ["(i32.const 0)", ["i32.div_s"]],
  ["(i32.const -1)", ["i32.div_s"]],
  ["(local.get $q)", ["i32.div_s"]],
])("knows whether a division by %s may trap", async (divisor, expected) => {
  expect(await trapsIn(`(drop (i32.div_s (local.get $p) ${divisor}))`)).toEqual(expected);
});
