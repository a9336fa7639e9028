// Maps keep keys that lie close together in pages. Nothing but their speed may show it.
import { expect, test } from "vitest";
import { randomOf } from "../fuzz/seeds.js";
import { start } from "./running.js";

const VERBS = ["add", "put", "get", "has", "remove", "clear"];
const APP = `(module ${VERBS.map((verb) => `(func $${verb} (export "${verb}") (param i64 i64) (result i64) (i64.const 0))`).join("")})`;

/** For each type of key: how a script makes one from `param0`, and what the host reads for it. */
const KEYS = {
  u64: ["param0 as u64", (key) => BigInt.asUintN(64, key)],
  i32: ["param0 as i32", (key) => BigInt.asIntN(32, key)],
  u32: ["param0 as u32", (key) => BigInt.asUintN(32, key)],
  "(u32, bool)": [
    "((param0 >> 1) as u32, (param0 & 1) == 1)",
    (key) => [BigInt.asUintN(32, key >> 1n), (key & 1n) === 1n],
  ],
};

const scriptFor = (keyType, valueType) => {
  const entry = `values[${KEYS[keyType][0]}]`;
  const on = (verb, code) => `wasm:func:exit / fname == "${verb}" / { ${code} }`;
  return [
    `report var values: map<${keyType}, ${valueType}>;`,
    on("add", `${entry} += param1 as ${valueType};`),
    on("put", `${entry} = param1 as ${valueType};`),
    on("get", `result0 = ${entry} as i64;`),
    on("has", `result0 = values.has(${KEYS[keyType][0]}) as i64 + 2 * values.len() as i64;`),
    on("remove", `values.delete(${KEYS[keyType][0]});`),
    on("clear", "values.clear();"),
  ].join("\n");
};

// Around zero, at the ends of the directory and of both widths, and at distances at which pages share a slot.
const CENTRES = [
  0n,
  (1n << 29n) - 2048n,
  1n << 29n,
  1n << 31n,
  1n << 32n,
  1n << 63n,
  ...[1n, 2n, 3n, 4n, 5n, 6n].map((at) => at << 24n),
];

test.each([
  ["u64", "u64"],
  ["i32", "u8"],
  ["u32", "u64"],
  ["(u32, bool)", "u32"],
])("a map from %s to %s behaves as a Map", async (keyType, valueType) => {
  const { exports, values } = await start(scriptFor(keyType, valueType), APP);
  const [random, model, wrong] = [randomOf(1), new Map(), []];
  const wrap = (value) => BigInt.asUintN(Number(valueType.slice(1)), value);
  const step = (key) => {
    const [name, amount] = [String(KEYS[keyType][1](key)), BigInt(random(3))];
    const verb = random(20_000) === 0 ? "clear" : VERBS[random(VERBS.length - 1)];
    const answer = exports[verb](key, amount);
    const held = model.get(name) ?? 0n;
    if (verb === "add" || verb === "put") model.set(name, verb === "add" ? wrap(held + amount) : amount);
    else if (verb === "remove") model.delete(name);
    else if (verb === "clear") model.clear();
    else if (answer !== (verb === "get" ? held : BigInt(Number(model.has(name)) + 2 * model.size)))
      wrong.push([verb, key]);
  };
  for (let burst = 0; burst < 300; burst++) {
    const [centre, spread] = [CENTRES[random(CENTRES.length)], [2, 100, 3000, 2 ** 30][random(4)]];
    for (let count = 0; count < 200; count++) step(centre + BigInt(random(spread) - spread / 2));
  }
  expect(wrong).toEqual([]);
  expect(new Map(values().values.map(([key, value]) => [String(key), BigInt(value)]))).toEqual(model);
});

const WALK = `(module (memory 1) (func (export "run") (param $at i32)
  (loop $next
    (i32.store8 (local.get $at) (i32.load8_u (i32.and (local.get $at) (i32.const 0xfff))))
    (br_if $next (local.tee $at (i32.sub (local.get $at) (i32.const 1)))))))`;

test.each([
  ["each address", "sums[addr as u64] += data_size as u64;"],
  ["a few regions, which get a table", "sums[(addr / 4096) as u64] += 3;"],
  ["a few regions, with sums that come to zero", "sums[(addr / 4096) as u64] += (addr & 0) as u64;"],
  [
    "a walk in the order of the keys",
    "sums[addr as u64]++; if (addr == 1) { for (key, n in sums) { last = key; } }",
  ],
])("%s: the report is that of -O0, at each look", async (_, code) => {
  const script = `report var sums: map<u64, u64>; report var last: u64; wasm:opcode:*load*|*store*:before { ${code} }`;
  const [fast, plain] = await Promise.all([true, false].map((optimize) => start(script, WALK, { optimize })));
  for (const length of [9000, 5000]) {
    for (const { exports } of [fast, plain]) exports.run(length);
    expect(String(fast.values().sums)).toBe(String(plain.values().sums));
    expect(fast.values().last).toBe(plain.values().last);
    expect(fast.values().sums.length).toBeGreaterThan(2);
  }
  fast.exports["whamm:reset"]();
  expect(fast.values().sums).toEqual([]);
});

test("keys with a constant flag keep apart, also after a reset", async () => {
  const script = `report var counts: map<(u32, bool), u32>; report var seen: u32;
    wasm:opcode:*load*|*store*:before { seen += counts[(addr, !is_write)]; counts[(addr, is_write)]++; }`;
  const { exports, values } = await start(script, WALK);
  for (const length of [5000, 4000]) {
    exports["whamm:reset"]();
    exports.run(length);
    const [counts, addresses] = [new Map(), Array.from({ length }, (_, at) => length - at)];
    const count = (key) => counts.get(String(key)) ?? 0;
    let seen = 0;
    for (const [address, writes] of addresses.flatMap((at) => [
      [at & 0xfff, false],
      [at, true],
    ])) {
      seen += count([address, !writes]);
      counts.set(String([address, writes]), count([address, writes]) + 1);
    }
    expect(new Map(values().counts.map(([key, value]) => [String(key), Number(value)]))).toEqual(counts);
    expect(Number(values().seen)).toBe(seen);
  }
});
