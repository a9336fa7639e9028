import { expect, test } from "vitest";
import { EVERY_TYPE, hotness, map, PROFILE, render, site, SIZES, variable } from "./samples.js";

const table = (rows, context) => `\n${render(rows, "table", { columns: 80, ...context })}`;

test("prints nothing without rows", () => expect(render([], "table", { title: "app.wasm" })).toBe(""));

test("lists the script's scalars together", () => {
  expect(table(EVERY_TYPE.slice(0, 10))).toMatchInlineSnapshot(`
    "
    small                         -128
    huge    18,446,744,073,709,551,615
    lowest  -9,223,372,036,854,775,808
    floats  (0.1, (NaN, -0), Infinity, -Infinity)
    flag                          true
    word                           NaN
    lanes   0x80000000000000000000000000000001
    where                   main > fib
    least                   no samples
    most                           2.5
    "
  `);
});

test("puts the variables of a probe side by side", () => {
  const counts = { 4: [1, 250], 9: [0, 0], 30: [1700, 1750] };
  const rows = ["taken", "total"].flatMap((name, index) =>
    Object.entries(counts).map(([pc, values]) => site(name, "u32", values[index], 1, Number(pc))),
  );
  expect(table(rows)).toMatchInlineSnapshot(`
    "
    taken, total at wasm:opcode:br_if:before
      function  pc  event  taken  total  share
      fib       30  br_if  1,700  1,750  87.5%  ████████████████████████
      fib        4  br_if      1    250  12.5%  ███▍
      sum of total: 2,000
      1 of 3 sites recorded nothing
    "
  `);
});

test("makes one table of a wildcard probe, and says where it is cut", () => {
  expect(table(hotness(), { limit: 3 })).toMatchInlineSnapshot(`
    "
    count at wasm:opcode:*:before
      function  pc  event   source   count  share
      fib        1  nop     fib.c:1    177  28.5%  ████████████████████████
      fib        5  if      fib.c:2    177  28.5%  ████████████████████████
      fib        9  return  fib.c:2     89  14.3%  ████████████▏
      … 4 more rows; \`--limit 0\` shows all
      sum of count: 621
      2 of 9 sites recorded nothing
    "
  `);
  expect(table(hotness(), { limit: 0 }).match(/fib\.c/g)).toHaveLength(7);
});

test("keeps apart two probes on one opcode", () => {
  const rows = [0, 1].map((id) => site("n", "u32", 1, 0, 1, { probe: `${id}_wasm:opcode:call:before` }));
  expect(table(rows).match(/n at wasm:opcode:call:before/g)).toHaveLength(2);
});

test("summarises coverage by function", () => {
  const rows = hotness().map((row) => ({
    ...row,
    name: "reached",
    type: "bool",
    value: row.value > 0 && row.pc < 20,
  }));
  expect(table(rows)).toMatchInlineSnapshot(`
    "
    coverage by file
      file        lines   functions  missed lines
      fib.c  5/7  71.4%  2/3  66.7%  5-6

    functions that never ran
      function  source
      unused    fib.c:5

    reached at wasm:opcode:*:before
      function  source   covered  sites  coverage
      fib       fib.c:1        4      5     80.0%  ███████████████████▎
      main      fib.c:8        2      2    100.0%  ████████████████████████
      unused    fib.c:5        0      2      0.0%
      reached: 6/9 sites covered (66.7%), in 2/3 functions
    "
  `);
});

test("shows maps and stacks", () => {
  const peaks = variable("peaks", "map<(u32,str),max<i32>>", map([4096, "read"], -1, [8192, "write"], 12));
  const targets = [map(0, 10, 2, 30), map()].map((value, pc) =>
    site("targets", "map<u32,u32>", value, 1, pc),
  );
  expect(table([PROFILE, peaks, variable("none", "map<u8,u8>", map()), ...targets])).toMatchInlineSnapshot(`
    "
    instructions by function
      function  total  total share  self  share
      fib         800        80.0%   800  80.0%  ████████████████████████
      main      1,000       100.0%   100  10.0%  ███
      puts        100        10.0%   100  10.0%  ███
      sum of self: 1,000

    instructions
      stack          value  share
      main > fib ×3    500  50.0%  ████████████████████████
      main > fib       300  30.0%  ██████████████▍
      main             100  10.0%  ████▊
      main > puts      100  10.0%  ████▊
      sum of value: 1,000

    peaks
      key.0  key.1  max
       8192  write   12  ████████████████████████
       4096  read    -1

    none
      empty

    targets at wasm:opcode:br_if:before
      function  pc  event  key  value  share
      fib        0  br_if    2     30  75.0%  ████████████████████████
      fib        0  br_if    0     10  25.0%  ████████
      sum of value: 40
      1 of 2 sites recorded nothing
    "
  `);
});

test("draws a hist as bpftrace does", () => {
  expect(table([SIZES, site("bytes", "hist", map(512n, 1n, 1024n, 4n), 0, 3)])).toMatchInlineSnapshot(`
    "
    sizes
      (..., 0)  1 |@@@@@@                                              |
      [0]       0 |                                                    |
      [1]       2 |@@@@@@@@@@@@@                                       |
      [2, 4)    0 |                                                    |
      [4, 8)    8 |@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@|

    bytes at main, pc 3, br_if
      [512, 1K)  1 |@@@@@@@@@@@@@                                       |
      [1K, 2K)   4 |@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@@|
    "
  `);
});

test("cuts a long run of histograms", () => {
  const rows = [1n, 3n, 2n].map((count, pc) => site("bytes", "hist", map(0n, count), 0, pc));
  expect(table(rows, { limit: 1 })).toMatch(/^\nbytes at main, pc 1.*\n.*\n\n… 2 more histograms/);
});

test("shortens names to fit a terminal, and only then", () => {
  const demangle = (name) => `std::collections::hash::map::HashMap<K,V,S>::${name}`;
  const rows = [site("n", "u32", 1, 0, 1), site("n", "u32", 3, 1, 1)];
  expect(table(rows, { demangle, columns: 60 })).toMatchInlineSnapshot(`
    "
    n at wasm:opcode:br_if:before
      function                     pc  event  n  share
      std::collecti…p<K,V,S>::fib   1  br_if  3  75.0%  ████████
      std::collecti…<K,V,S>::main   1  br_if  1  25.0%  ██▋
      sum of n: 4
    "
  `);
  expect(table(rows, { demangle, columns: undefined })).toContain(demangle("main"));
});

test("aligns wide characters", () => {
  expect(table([variable("m", "map<str,bool>", map("abcd", true, "日本", true))])).toContain(
    "abcd  true\n  日本  true",
  );
});

test("an amount that a site lacks has no share", () => {
  const rows = [
    site("total", "u64", 5n, 0, 1),
    site("taken", "u64", 2n, 0, 1),
    site("taken", "u64", 1n, 0, 2),
  ];
  expect(render(rows, "table")).toMatch(/main +1 +br_if +5 +2 +100\.0%.*\n +main +2 +br_if +- +1 +-\n/);
});
