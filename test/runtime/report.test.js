import fc from "fast-check";
import { expect, test } from "vitest";
import {
  bitsOf,
  HIST,
  INTEGERS,
  isMap,
  isSigned,
  leavesOf,
  tupleOf,
  V128,
} from "../../src/compiler/events/types.js";
import { readReport, resetReport } from "../../src/host/index.js";
import { ROW_CONSTANT, ROW_COUNT, ROW_FLAG, ROW_SLOT } from "../../src/state/abi.js";
import { layoutOf } from "../../src/state/layout.js";
import { formatWhamm } from "../../src/report/whamm.js";
import { SEEDED, startCore } from "./core.js";

const NAMES = ["main", "", "é", "twin", "twin", "\u{1f600}", "\uff5e"];
const wrap = (type, value) => (isSigned(type) ? BigInt.asIntN : BigInt.asUintN)(bitsOf(type), value);

const scalars = fc.constantFrom(...INTEGERS, "f32", "f64", "bool", "str", "stack");
const { plain } = fc.letrec((tie) => ({
  plain: fc.oneof({ maxDepth: 2 }, scalars, fc.constant(V128), tie("tuple")),
  tuple: fc.array(tie("plain"), { minLength: 1, maxLength: 3 }).map((items) => tupleOf(...items)),
}));
const extremes = fc.record({ kind: fc.constantFrom("min", "max"), of: fc.constantFrom("i8", "u64", "f32") });
const maps = fc.record({
  kind: fc.constant("map"),
  key: fc.oneof(scalars, plain),
  value: fc.oneof(plain, extremes),
});

function scalarValues(type) {
  if (type === "f32" || type === "f64") return type === "f32" ? fc.float() : fc.double();
  if (type === "str")
    return fc.string({ unit: fc.constantFrom(...NAMES.filter(Boolean), ",", "\ufeff"), maxLength: 3 });
  if (type === "stack") return fc.array(fc.nat(NAMES.length - 1), { maxLength: 4 });
  return type === "bool"
    ? fc.bigInt(0n, 1n)
    : fc.bigInt(-(2n ** 63n), 2n ** 63n).map((value) => wrap(type, value));
}
const values = (type) => fc.tuple(...leavesOf(type).map(scalarValues));
/** The host adds up the keys that look alike, which the core prints apart. */
const plainLeaf = (leaf) =>
  Array.isArray(leaf) ? leaf.map((fid) => NAMES.indexOf(NAMES[fid])) : Object.is(leaf, -0) ? 0 : leaf;
const keys = (type) => values(type).map((key) => key.map(plainLeaf));
const variables = fc.oneof(plain, extremes, maps, fc.constant(HIST)).chain((type) =>
  fc.record({
    type: fc.constant(type),
    fid: fc.option(fc.nat(NAMES.length - 1)),
    content: isMap(type) ? fc.array(fc.tuple(keys(type.key), values(type.value))) : values(type),
  }),
);

function encode({ core, intern }, type, leaves) {
  const { offsets, size } = layoutOf(leavesOf(type));
  const bytes = Buffer.alloc(size);
  leavesOf(type).forEach((leaf, at) => {
    const [value, offset] = [leaves[at], offsets[at]];
    if (leaf === "f32") bytes.writeFloatLE(value, offset);
    else if (leaf === "f64") bytes.writeDoubleLE(value, offset);
    else if (leaf === "str") bytes.writeInt32LE(intern(value), offset);
    else if (leaf === "stack")
      bytes.writeInt32LE(
        value.reduce((stack, fid) => core.stack_child(stack, fid), 0),
        offset,
      );
    else if (bitsOf(leaf) === 64) bytes.writeBigUInt64LE(BigInt.asUintN(64, value), offset);
    else bytes.writeInt32LE(Number(BigInt.asIntN(32, value)), offset);
  });
  return bytes;
}

function entryOf(core, map, key) {
  const words = Array.from({ length: key.length / 8 }, (_, at) => key.readBigInt64LE(8 * at));
  words.forEach((word, at) => at > 1 && core.map_key(at, word));
  return words.length === 1 ? core.map_entry1(map, words[0]) : core.map_entry(map, words[0], words[1]);
}

function expectSameText({ core, printed, instance }) {
  const expected = [...formatWhamm(readReport(instance))].join("");
  expect(printed(core.report)).toBe(expected);
}

test("the core and the host print the same report for every type", () => {
  fc.assert(
    fc.property(fc.array(variables, { maxLength: 6 }), (declared) => {
      const started = startCore((stateImage) => ({
        functionNames: NAMES,
        slots: declared.map(({ type, fid }, at) => {
          const slot = stateImage.slot(type, []);
          const column = stateImage.column({
            name: `v${at}`,
            type,
            probe: "0_wasm:func:entry",
            kind: ROW_SLOT,
          });
          if (fid === null) stateImage.scriptRow(column, slot);
          else {
            stateImage.beginFunction(fid, NAMES[fid]);
            stateImage.row(column, 7 * at, slot);
          }
          return slot;
        }),
      }));
      const write = (address, bytes) => started.bytes(address, bytes.length).set(bytes);
      declared.forEach(({ type, content }, at) => {
        if (!isMap(type)) return write(started.slots[at], encode(started, type, content));
        for (const [key, value] of content) {
          const bytes = encode(started, type.value, value);
          write(entryOf(started.core, started.slots[at], encode(started, type.key, key)), bytes);
        }
      });
      expect(readReport(started.instance)).toHaveLength(declared.length);
      expectSameText(started);
    }),
    { ...SEEDED, numRuns: 400 },
  );
});

test("counts wrap, flags switch, constants stay, and reset brings back the start", () => {
  const pair = tupleOf("str", "f64", "i8");
  const started = startCore((stateImage) => {
    const [counter, slot] = [stateImage.allocate(8), stateImage.slot(pair, ["a", 1.5, -1n])];
    const row = (address, column) =>
      stateImage.row(stateImage.column({ name: "x", probe: "p", ...column }), 3, address);
    stateImage.beginFunction(9, "");
    row(counter, { type: "i8", kind: ROW_COUNT, factor: 50n, initial: [-3n] });
    row(counter, { type: "u16", kind: ROW_COUNT, factor: -1n });
    row(counter, { type: "i64", kind: ROW_COUNT, factor: -(2n ** 40n), initial: [1n] });
    row(counter, { type: "bool", kind: ROW_FLAG, factor: 0n, initial: [1n] });
    row(counter, { type: "i32", kind: ROW_FLAG, factor: -5n });
    row(0, { type: "str", kind: ROW_CONSTANT, initial: ["fixed"] });
    row(slot, { type: pair, kind: ROW_SLOT, initial: ["a", 1.5, -1n] });
    return { counter, slot };
  });
  const read = () => readReport(started.instance).map(({ value }) => value);
  const start = [-3, 0, 1n, true, 0, "fixed", ["a", 1.5, -1]];
  expect(read()).toEqual(start);
  expectSameText(started);
  started.add(started.counter, 3n);
  started.bytes(started.slot, 24).fill(0);
  expect(read()).toEqual([-109, 65533, 1n - 3n * 2n ** 40n, false, -5, "fixed", ["", 0, 0]]);
  expectSameText(started);
  resetReport(started.instance);
  expect(read()).toEqual(start);
});

test("rows keep their places and source lines, with more steps than have short codes", () => {
  const sites = fc.record({
    pc: fc.nat(5000),
    column: fc.nat(2),
    source: fc.option(fc.record({ file: fc.constantFrom("a.c", "b.c"), line: fc.nat(3) }), {
      nil: undefined,
    }),
  });
  fc.assert(
    fc.property(fc.array(fc.array(sites, { maxLength: 400, size: "max" }), { maxLength: 4 }), (functions) => {
      const expected = [];
      const started = startCore((stateImage) => {
        const columns = [0, 1, 2].map((at) =>
          stateImage.column({ name: `c${at}`, type: "u32", probe: "p", kind: ROW_SLOT }),
        );
        stateImage.scriptRow(columns[0], stateImage.slot("u32", [4n]));
        functions.forEach((rows, fid) => {
          stateImage.beginFunction(fid, fid === 1 ? "one" : "");
          for (const { pc, column, source } of rows) {
            stateImage.row(columns[column], pc, stateImage.slot("u32", [BigInt(pc % 3)]), source);
            const fname = fid === 1 ? "one" : `#${fid}`;
            expected.push({
              name: `c${column}`,
              type: "u32",
              fid,
              pc,
              fname,
              probe: "p",
              ...source,
              value: pc % 3,
            });
          }
        });
      });
      expect(readReport(started.instance)).toEqual([...expected, { name: "c0", type: "u32", value: 4 }]);
      expectSameText(started);
    }),
    { ...SEEDED, numRuns: 20 },
  );
});

test("deferred counters add their growth to their targets, once", () => {
  const type = { kind: "map", key: tupleOf("str", "i64", "i32"), value: "i32" };
  const { instance, add, first, second } = startCore((stateImage) => {
    const [first, second, total, map] = [
      stateImage.allocate(8),
      stateImage.allocate(8),
      stateImage.allocate(8),
      stateImage.slot(type, []),
    ];
    const at = (name) => stateImage.keyTarget(map, type, [name, 1n, -2n]);
    stateImage.deferCounter(second, [
      [at("b"), -1n],
      [at("a"), 1n],
    ]);
    stateImage.deferCounter(first, [
      [stateImage.sumTarget(total), 2n ** 40n],
      [at("a"), 3n],
    ]);
    stateImage.scriptRow(stateImage.column({ name: "total", type: "u64", kind: ROW_SLOT }), total);
    stateImage.scriptRow(stateImage.column({ name: "map", type, kind: ROW_SLOT }), map);
    return { first, second };
  });
  const read = () => {
    const [total, map] = readReport(instance);
    return [total.value, ...[...map.value].map(String)];
  };
  add(first, 2n);
  expect([read(), read()]).toEqual(Array(2).fill([2n ** 41n, "a,1,-2,6"]));
  add(second, 5n);
  expect(read()).toEqual([2n ** 41n, "a,1,-2,11", "b,1,-2,-5"]);
  add(second, 1n);
  resetReport(instance);
  expect(read()).toEqual([0n]);
  add(first, 1n);
  expect(read()).toEqual([2n ** 40n, "a,1,-2,3"]);
});

test("a counter at each instruction takes about a byte a row", () => {
  const ROWS = 200_000;
  const { segments } = startCore((stateImage) => {
    const columns = Array.from({ length: 20 }, (_, at) =>
      stateImage.column({ name: "n", type: "u64", probe: `p${at}`, kind: ROW_COUNT }),
    );
    for (let [row, pc, counter] = [0, 0, 0]; row < ROWS; row++) {
      if (row % 500 === 0) stateImage.beginFunction(row / 500, "", (pc = 0));
      if (row % 7 === 0) counter = stateImage.allocate(8);
      stateImage.row(columns[row % 20], (pc += 1 + (row % 3)), counter);
    }
  });
  expect(segments.reduce((size, { bytes }) => size + bytes.length, 0)).toBeLessThan(1.05 * ROWS);
});
