import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { printed, start } from "./running.js";

describe("maps", () => {
  test("a missing key reads as zero, and is not added", async () => {
    const declarations = "var m: map<u32, (str, f64, bool)>; var n: map<str, u64>;";
    expect(
      await printed('printf("%v %d %v %d", m[1], n["a"], m.has(1), m.len() + n.len());', declarations),
    ).toBe("(, 0, false) 0 false 0");
  });

  test.each([
    ["u8", "(k as u8)", (key) => key % 256],
    ["i64", "((k as i64) << 40)", (key) => key],
    ["f64", "(k as f64 / 4)", (key) => key],
    ["(bool, u16, u64)", "(k % 2 == 0, (k / 2) as u16, 7)", (key) => key],
  ])("with keys of %s agree with JavaScript's", async (type, key, identity) => {
    const { exports } = await start(
      `var m: map<${type}, u32>;
       wasm:func:exit(param0: u32, param1: u32, result0: u32) {
         var k = param1;
         switch (param0) {
           case 0 => m[${key}] = k + 1;
           case 1 => m[${key}] += 5;
           case 2 => m.delete(${key});
         }
         result0 = m[${key}] * 4096 + m.len() * 2 + m.has(${key}) as u32;
       }`,
      '(module (func (export "step") (param i32 i32) (result i32) (i32.const 0)))',
    );
    const model = new Map();
    const steps = fc.sample(fc.tuple(fc.nat(3), fc.nat(700)), { seed: 2, numRuns: 3000 });
    const expected = steps.map(([action, number]) => {
      const at = identity(number);
      if (action === 0) model.set(at, number + 1);
      if (action === 1) model.set(at, (model.get(at) ?? 0) + 5);
      if (action === 2) model.delete(at);
      return (model.get(at) ?? 0) * 4096 + model.size * 2 + Number(model.has(at));
    });
    expect(steps.map((step) => exports.step(...step))).toEqual(expected);
  });

  test("`for` goes by the order of the keys, and its body may change the map", async () => {
    const output = await printed(
      `m[("b", 1)] = 1; m[("a", 5)] = 2; m[("a", -5)] = 3; m[("c", 0)] = 4; m[("d", 0)] = 5;
       for (key, value in m) {
         m.delete(key);
         m[("z", value)] = value;
         if (value == 2) { continue; }
         if (value == 4) { break; }
         printf("%v=%d ", key, value);
       }
       for (key in m) { printf("%s%d ", key.0, key.1); }
       m.clear();
       for (key in m) { printf("!"); }`,
      "var m: map<(str, i32), i32>;",
    );
    expect(output).toBe("(a, -5)=3 (b, 1)=1 d0 z1 z2 z3 z4 ");
  });

  test("an assignment lands even if its value makes the map grow", async () => {
    const fill = `var m: map<u32, u32>; var p: map<u32, (u32, u32)>;
      fn fill(n: u32) -> u32 { var i: u32; while (i < n) { i++; m[i] = i; p[i] = (i, i); } return n; }`;
    const statements =
      'm[0] = fill(50); m[0] += fill(500); p[0].1 = fill(5000); printf("%d %v", m[0], p[0]);';
    expect(await printed(statements, fill)).toBe("550 (0, 5000)");
  });

  test("a key that is read and counted in one straight-line block is up to date", async () => {
    const { exports, output } = await start(
      'var m: map<u32, u32>; wasm:opcode:nop:before { m[1]++; printf("%d%d ", m[1], m.len()); }',
      '(module (func (export "f") nop nop nop))',
    );
    exports.f();
    expect(output()).toBe("11 21 31 ");
  });

  test("a probe's own map starts empty at each firing, and a per-site one keeps its keys", async () => {
    const { exports, output } = await start(
      `wasm:opcode:drop<T: numeric>(arg0: T):before {
         var fresh: map<T, u8>; unshared var kept: map<T, u8>;
         fresh[arg0]++; kept[arg0]++;
         printf("%d%d ", fresh[arg0], kept[arg0]);
       }`,
      '(module (func (export "f") (drop (i32.const 1)) (drop (f64.const 1)) (drop (i32.const 1))))',
    );
    exports.f();
    exports.f();
    expect(output()).toBe("11 11 11 12 12 12 ");
  });
});

describe("tuples", () => {
  test("are values: copied, compared and swapped whole", async () => {
    const output = await printed(
      `var copy = t; copy.1.0 = 9; t = (t.1.0, (t.0, "b"));
       printf("%v %v %v %v", t, copy, t == (2, (1, "b")), t != copy);
       printf(" %v", (t.0 > 1 ? (1, 2) : (3, 4)).1);`,
      'var t: (u8, (u8, str)) = (1, (2, "a"));',
    );
    expect(output).toBe("(2, (1, b)) (1, (9, a)) true true 2");
  });

  test("are reported", async () => {
    const { values } = await start('report var t = (1, (2.5, "a"), true);');
    expect(values()).toEqual({ t: [1, [2.5, "a"], true] });
  });
});

describe("strings", () => {
  test.each([
    ['s == "héllo"', "true"],
    ['s != "hello"', "true"],
    ["s.len()", "6"],
    ['(s.starts_with("hé"), s.starts_with("héllo!"), s.starts_with(""))', "(true, false, true)"],
    ['(s.ends_with("lo"), s.ends_with("_héllo"), s.ends_with("l"))', "(true, false, false)"],
    ['(s.contains("él"), s.contains("le"), "".contains(s))', "(true, false, false)"],
  ])("%s is %s, folded or not", async (expression, expected) => {
    const statement = `printf("%v", ${expression});`;
    expect(await printed(statement, 'var s = "héllo";')).toBe(expected);
    expect(await printed(`var s = "héllo"; ${statement}`)).toBe(expected);
  });

  test("match globs, which heed case and take all other signs as they are", async () => {
    const globs = [
      "main",
      "m*",
      "*a*n",
      "x|ma?n",
      "[lm]ain",
      "Main",
      "mai",
      "m.in",
      "(main)",
      "[a-z]ain",
      "",
    ];
    const statements = globs.map((glob) => `printf("%d", fname.matches("${glob}"));`);
    expect(await printed(statements.join(""))).toBe("11111000000");
  });

  test("keep their escapes, at either end too", async () => {
    expect(await printed(String.raw`printf("%s", "\"a\t\x41\xe9\u{1F600}\\\"");`)).toBe('"a\tAé😀\\"');
  });

  test("from the application's memory equal those of the script", async () => {
    const { exports, values, output } = await start(
      `report var seen: map<str, u8>; report var last: str;
       wasm:opcode:call:before {
         last = target_fn_name;
         seen[cstr(arg1)]++; seen[read_str(APP_MEMID, arg1, 3)]++; seen["abc"]++;
         printf("%v %v %v", strcmp((arg1, arg0), "abcd"), strcmp((arg1, arg0), "abc"), strcontains((arg1, arg0), "cd"));
         write_str(APP_MEMID, 16, fname);
       }`,
      `(module (memory (export "memory") 1) (data (i32.const 8) "abcd")
         (func $take (param i32 i32)) (func $main (export "run") (call $take (i32.const 8) (i32.const 4))))`,
    );
    exports.run();
    expect(output()).toBe("true false true");
    expect(values()).toEqual({
      last: "take",
      seen: [
        ["abc", 2],
        ["abcd", 1],
      ],
    });
    expect(Buffer.from(exports.memory.buffer, 16, 5).toString()).toBe("main\0");
  });
});

test("min, max and hist summarise their samples", async () => {
  const { exports, values, sites } = await start(
    `report var least: min<i32>; report var most: max<f64>; report var spread: hist;
     report var by_parity: map<bool, min<i32>>; report var unfed: min<u8>;
     wasm:func:entry {
       report var here: max<i32>;
       least.add(param0); most.add(param0 as f64 / -2); spread.add(param0); here.add(-100 - param0);
       by_parity[param0 % 2 == 0].add(param0);
     }`,
    '(module (func (export "f") (param i32)))',
  );
  for (const sample of [4, 7, -3, 0, 1, 1000, 5]) exports.f(sample);
  expect(values()).toEqual({
    least: -3,
    most: 1.5,
    unfed: 255,
    spread: [
      [-1n, 1n],
      [0n, 1n],
      [1n, 1n],
      [4n, 3n],
      [512n, 1n],
    ],
    by_parity: [
      [false, -3],
      [true, 0],
    ],
  });
  expect(sites("here")).toEqual([-97]);
});

test.each([
  ['"%d %u %x", -1, -1, -1', "-1 4294967295 ffffffff"],
  ['"%u %x %d", -1 as i8, -1 as i64, 18446744073709551615', "255 ffffffffffffffff 18446744073709551615"],
  ['"[%5d][%-5d][%05d][%05d][%2d]", 42, 42, 42, -42, 12345', "[   42][42   ][00042][-0042][12345]"],
  ['"[%6s][%-6s][%08x]", "ab", "ab", 255', "[    ab][ab    ][000000ff]"],
  ['"%f %f %.2f %.0f %8.3f", 0.1, 0.1 as f32, 2.675, 7.6, -1.0', "0.1 0.1 2.67 8   -1.000"],
  ['"%c%c 100%% %lu %d", 104, 105, 5, true', "hi 100% 5 1"],
  ['"%v|%s|%v|%s", (1, ("a", true)), (1, ("a", true)), (), ()', "(1, (a, true))|1, (a, true)|()|"],
  ['"%s", "%d"', "%d"],
])("printf(%s)", async (args, expected) => expect(await printed(`printf(${args});`)).toBe(expected));

test("what the arguments of printf print comes ahead of its line", async () => {
  expect(await printed('printf("<%d>", f());', 'fn f() -> u8 { printf("f"); return 1; }')).toBe("f<1>");
});
