// Code that many sites share is generated as a template. Each site must still get its own values and locals.
import { describe, expect, test } from "vitest";
import { load } from "../../harness.js";

const [FUNCTIONS, SITES] = [5, 30];
const offsetAt = (site) => (site % 3 === 0 ? 0 : 8 * site);
const stores = Array.from(
  { length: SITES },
  (_, site) =>
    `(i32.store offset=${offsetAt(site)} (i32.add (local.get 0) (i32.const ${site})) (i32.const ${site}))`,
).join("\n");
/** Each function has other locals, so that those of the probes move. */
const functionOf = (_, at) =>
  `(func (export "f${at}") (param i32) (local ${"i64 f32 ".repeat(at)}) ${stores})`;
const APP = `(module (memory (export "memory") 1) ${Array.from({ length: FUNCTIONS }, functionOf).join("\n")})`;

const STORE = "wasm:opcode:i32.store:before";
const SHOW = 'fn show(a: u64, b: u64) { printf("%d %d,", a, b); }';

/** Calls each function with 1000. `expected` gives the two numbers that a site shows. */
async function expectAtEachSite(script, expected, optimize) {
  const { exports, output, sites } = await load(`${SHOW} ${script}`, APP, { optimize });
  for (let at = 0; at < FUNCTIONS; at++) exports[`f${at}`](1000);
  const lines = sites
    .filter(({ opname }) => opname === "i32.store")
    .map((place, at) => `${expected({ ...place, site: at % SITES }).join(" ")},`);
  expect(lines).toHaveLength(FUNCTIONS * SITES);
  expect(output()).toBe(lines.join(""));
}

describe.each([true, false])("with optimize %s", (optimize) => {
  test.each([
    [
      "its offset and operand",
      `${STORE} { show(effective_addr as u64, arg0 as u64); }`,
      ({ site }) => [1000 + site + offsetAt(site), site],
    ],
    [
      "what it makes of fid and pc",
      `fn pack(a: u32, b: u32) -> u64 { return a as u64 << 32 | b as u64; } ${STORE} { show(pack(fid, pc), pc as u64 % 7); }`,
      ({ fid, pc }) => [fid * 2 ** 32 + pc, pc % 7],
    ],
    [
      "both parts of a stored tuple",
      `var kept: [(u64, u64); 4];
       fn pair(a: u32) -> (u64, u64) { var twice = 2 * a as u64; return (twice, twice + 1); }
       ${STORE} { kept[arg0 % 4] = pair(pc); var found = kept[arg0 % 4]; show(found.0, found.1); }`,
      ({ pc }) => [2 * pc, 2 * pc + 1],
    ],
    [
      "its function's frame",
      `frame var seen: u64; ${STORE} { var before = seen; seen += 2; show(before, seen); }`,
      ({ site }) => [2 * site, 2 * site + 2],
    ],
    [
      "a loop's locals",
      `${STORE} { var left = arg0 as u64; var sum: u64; while (left > 0) { sum += left; left--; } show(sum, left); }`,
      ({ site }) => [(site * (site + 1)) / 2, 0],
    ],
    [
      "its own variable",
      `${STORE} { unshared var own: u64 = 5; own += arg0 as u64; show(own, 0); }`,
      ({ site }) => [5 + site, 0],
    ],
    [
      "a map's value",
      `var uses: map<u32, u64>; ${STORE} { uses[arg0 as u32]++; show(uses[arg0 as u32], 0); }`,
      ({ fid }) => [fid + 1, 0],
    ],
  ])("each site sees %s", (_, script, expected) => expectAtEachSite(script, expected, optimize));

  test("each site changes its own operand, under its predicate", async () => {
    const { exports } = await load(`${STORE} / arg0 % 2 == 1 / { arg0 = -arg0; }`, APP, { optimize });
    const { exports: plain } = await load("", APP);
    for (const each of [exports, plain]) each.f4(1000);
    const wordsOf = ({ memory }) =>
      [28, 29].map((site) => new DataView(memory.buffer).getInt32(1000 + site + offsetAt(site), true));
    expect([wordsOf(exports), wordsOf(plain)]).toEqual([
      [28, -29],
      [28, 29],
    ]);
  });

  test("additions under a condition are all in the sum, also after a read", async () => {
    const script = `export report var odd: u8; ${STORE} { if (arg0 % 2 == 1) { odd += arg0 as u8; } }`;
    const { exports, value } = await load(script, APP, { optimize });
    exports.f0(0);
    expect(exports.get_odd()).toBe(225);
    exports.f3(0);
    expect(value("odd")).toBe(450 % 256);
  });
});
