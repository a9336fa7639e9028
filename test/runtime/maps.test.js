import fc from "fast-check";
import { expect, test } from "vitest";
import { HIST, tupleOf } from "../../src/compiler/events/types.js";
import { MAP_COUNT } from "../../src/state/abi.js";
import { shapeOf } from "../../src/compiler/script/shape.js";
import { SEEDED, startCore } from "./core.js";

const mapOf = (key, value) => ({ kind: "map", key, value });
const withMap = (type) =>
  startCore((stateImage) => ({ map: stateImage.slot(type, []), shape: stateImage.string(shapeOf(type)) }));

function access(core, verb, map, key) {
  if (key.length === 1) return core[`map_${verb}1`](map, key[0]);
  key.forEach((word, at) => at > 1 && core.map_key(at, word));
  return core[`map_${verb}`](map, key[0], key[1]);
}

test.each([1, 2, 3, 64])("a map with keys of %i words behaves as a Map", (words) => {
  const keyOf = (id) =>
    Array.from(
      { length: words },
      (_, at) => BigInt(at === words - 1 ? id >> 1 : id & 1) + (words > 1 ? 0n : BigInt(id & 1) << 60n),
    );
  const verbs = fc.oneof(
    { arbitrary: fc.constantFrom("entry", "entry", "delete", "find"), weight: 200 },
    { arbitrary: fc.constant("clear"), weight: 1 },
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(verbs, fc.nat(120)), { maxLength: 500, size: "max" }), (actions) => {
      const { core, map, view, add } = withMap(mapOf(tupleOf(...Array(words).fill("u64")), "u64"));
      const model = new Map();
      const read = (id) => view().getBigInt64(access(core, "find", map, keyOf(id)), true);
      for (const [verb, id] of actions) {
        if (verb === "clear") {
          core.map_clear(map);
          model.clear();
        } else if (verb === "entry") {
          add(access(core, verb, map, keyOf(id)), 1n);
          model.set(id, (model.get(id) ?? 0n) + 1n);
        } else if (verb === "delete") {
          access(core, verb, map, keyOf(id));
          model.delete(id);
        } else expect(read(id)).toBe(model.get(id) ?? 0n);
      }
      expect(view().getUint32(map + MAP_COUNT, true)).toBe(model.size);
      expect([...model.keys()].map(read)).toEqual([...model.values()]);
    }),
    { ...SEEDED, numRuns: 40 },
  );
});

test("a map grows to many keys, sorts them, and leaves the zeros at address 0 alone", () => {
  const COUNT = 100_000;
  const { core, map, shape, view, bytes, add } = withMap(HIST);
  const keys = Array.from({ length: COUNT }, (_, at) => BigInt(at - COUNT / 2) << 40n);
  for (const key of keys) add(core.map_entry1(map, key), key + 1n);
  const sorted = core.map_sorted(map, shape);
  const word = (at) => view().getBigInt64(sorted + 8 * at, true);
  expect(keys.filter((key, at) => word(2 * at) !== key || word(2 * at + 1) !== key + 1n)).toEqual([]);
  core.map_clear(map);
  expect(core.map_find1(map, keys[0])).toBe(0);
  expect(bytes(0, 512)).toEqual(Buffer.alloc(512));
});

test("a map is printed for printf, for a report, and as whamm's CSV", () => {
  const { core, map, shape, printed, add } = withMap(mapOf(tupleOf("u32", "bool"), "u32"));
  const texts = () =>
    [() => core.print_entries(map, shape), () => core.print_map(0), () => core.print_map_as_csv(0)].map(
      printed,
    );
  expect(texts()).toEqual(["{}", "empty map", "== map0 CSV FLUSH ==\nempty map\n"]);
  add(core.map_entry1(map, 0xffffffffn), 7n);
  add(core.map_entry1(map, (1n << 32n) | 5n), 0xfffffffen);
  expect(texts()).toEqual([
    "{(5, true): 4294967294, (4294967295, false): 7}",
    "(5,true)->4294967294;(4294967295,false)->7",
    "== map0 CSV FLUSH ==\nkey ((i32,bool)), val (i32)\n(-1,false), 7\n(5,true), -2\n",
  ]);
  expect(printed(() => core.print_map(1))).toBe("[whamm: there is no map with the id 1]\n");
});

test("an empty map with plain keys has a header in CSV", () => {
  const { core, printed } = withMap(mapOf("str", "i32"));
  expect(printed(() => core.print_map_as_csv(0))).toBe(
    "== map0 CSV FLUSH ==\nkey (str), val (i32)\nempty map\n",
  );
});

test("equal stacks have one address, however deep", () => {
  const { core, printed, text } = startCore(() => ({ functionNames: ["main", "", "leaf"] }));
  const stackOf = (fids) => fids.reduce((stack, fid) => core.stack_child(stack, fid), 0);
  expect(stackOf([0, 1])).toBe(stackOf([0, 1]));
  expect(new Set([[], [0], [0, 0], [0, 1], [1, 0]].map(stackOf)).size).toBe(5);
  expect(printed(() => core.print_stack(stackOf([0, 1, 2, 3])))).toBe("main;#1;leaf;#3");
  expect(printed(() => core.print_stack(stackOf(Array(100_000).fill(0))))).toHaveLength(499_999);
  expect([2, 3, -1].map((fid) => text(core.function_name(fid)))).toEqual(["leaf", "", ""]);
});

test("shadow tables follow fills and copies", () => {
  const [table, slot] = [fc.nat(1), fc.nat(30)];
  const action = fc.record({
    isCopy: fc.boolean(),
    to: table,
    from: table,
    start: slot,
    source: slot,
    count: fc.nat(9),
    fid: fc.integer({ min: -1, max: 5 }),
  });
  fc.assert(
    fc.property(fc.array(action), (actions) => {
      const shadowTables = [[0, -1, 4, -1], []];
      const { core } = startCore(() => ({ shadowTables }));
      const model = shadowTables.map((fids) => Array.from({ length: 40 }, (_, at) => fids[at] ?? -1));
      for (const { isCopy, to, from, start, source, count, fid } of actions) {
        if (isCopy) core.shadow_copy(to, BigInt(start), from, BigInt(source), BigInt(count));
        else core.shadow_fill(to, BigInt(start), fid, BigInt(count));
        model[to].splice(
          start,
          count,
          ...(isCopy ? model[from].slice(source, source + count) : Array(count).fill(fid)),
        );
      }
      expect(model.map((fids, index) => fids.map((_, at) => core.shadow_get(index, BigInt(at))))).toEqual(
        model,
      );
    }),
    SEEDED,
  );
});

test("slots and tables out of range are unknown", () => {
  const { core, targets, bytes } = startCore((stateImage) => ({
    shadowTables: [[3]],
    targets: stateImage.blob(Uint8Array.of(9, 0, 0, 0, 8)),
  }));
  core.shadow_fill(5, 0n, 1, 4n);
  core.shadow_fill(0, 1n << 40n, 1, 1n);
  core.shadow_copy(5, 0n, 0, 0n, 1n);
  expect([core.shadow_get(0, 0n), core.shadow_get(0, 1n << 32n), core.shadow_get(5, 0n)]).toEqual([
    3, -1, -1,
  ]);
  expect([0, 1, -1].map((slot) => core.table_at(targets, 1, slot))).toEqual([9, 0, 0]);
  expect(bytes(0, 512)).toEqual(Buffer.alloc(512));
});
