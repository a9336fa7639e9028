import { describe, expect, test } from "vitest";
import { printed, start } from "./running.js";

const FIB = `(module (func $fib (export "fib") (param i32) (result i32)
  (if (result i32) (i32.lt_u (local.get 0) (i32.const 2))
    (then (local.get 0))
    (else (i32.add (call $fib (i32.sub (local.get 0) (i32.const 1))) (call $fib (i32.sub (local.get 0) (i32.const 2))))))))`;
const NOPS = '(module (func (export "run") nop nop))';

describe("statements", () => {
  test("loops nest, with `break` and `continue`", async () => {
    const output = await printed(`
      var n = 1;
      while (true) {
        n++;
        if (n > 20) { break; }
        var d = 2;
        while (d * d <= n && n % d != 0) { d++; }
        if (d * d <= n) { continue; }
        printf("%d ", n);
      }`);
    expect(output).toBe("2 3 5 7 11 13 17 19 ");
  });

  test("`switch` runs one case, and evaluates its subject once", async () => {
    const output = await printed(
      `while (n < 5) {
         switch (next()) { case 1, 3 => printf("odd "); case 2 => { printf("two "); } case 3 => printf("!"); default => printf("more "); }
       }
       switch ((fname, n)) { case ("main", 4) => printf("!"); case ("main", 5) => printf("pair"); }`,
      "var n: u32; fn next() -> u32 { n++; return n; }",
    );
    expect(output).toBe("odd two odd more more pair");
  });

  test("the first of many arms that holds is the only one to run", async () => {
    const arms = Array.from({ length: 100 }, (_, at) => `elif (n <= ${at}) { printf("${at} "); n += 33; }`);
    const statements = `while (n < 140) { if (n < 0) { } ${arms.join(" ")} else { printf("none "); n += 33; }; }`;
    expect(await printed(statements, "var n: i32;")).toBe("0 33 66 99 none ");
  });

  test("blocks run when they are nested as deeply as is allowed", async () => {
    const statements = `${"if (n >= 0) { n++; ".repeat(240)} printf("%d", n); ${"}".repeat(240)}`;
    expect(await printed(statements, "var n: i32;")).toBe("240");
  });
});

describe("functions", () => {
  test("recurse, in any order of declaration", async () => {
    const functions = `
      fn is_even(n: u32) -> bool { return n == 0 ? true : is_odd(n - 1); }
      fn is_odd(n: u32) -> bool { if (n == 0) { return false; } else { return is_even(n - 1); } }
      fn fibs(n: u32) -> (u64, u64) { if (n == 0) { return (0, 1); } var p = fibs(n - 1); return (p.1, p.0 + p.1); }`;
    expect(await printed('printf("%v %v", is_even(7), fibs(80).0);', functions)).toBe(
      "false 23416728348467685",
    );
  });

  test("copy values, share maps, and may return from inside a loop", async () => {
    const functions = `var m: map<u8, u8>; var other: map<u8, u8>;
      fn bump(n: u8, into: map<u8, u8>) { n = 5; into[n]++; }
      fn first(of: map<u8, u8>) -> u8 { for (key in of) { return key; } return 0; }`;
    const statements =
      'var n: u8 = 1; bump(n, m); bump(n, m); printf("%d %d %d %d", n, m[5], first(m), first(other));';
    expect(await printed(statements, functions)).toBe("1 2 5 0");
  });

  test("need no `return` after a loop that only a `return` leaves", async () => {
    const next = "fn next_odd(n: u32) -> u32 { while (true) { n++; if (n % 2 == 1) { return n; } } }";
    expect(await printed('printf("%d", next_odd(7));', next)).toBe("9");
  });

  test("run at script level", async () => {
    const { values } = await start(
      "report var n = twice(21); if (n > 0) { n++; } fn twice(x: i32) -> i32 { return 2 * x; }",
    );
    expect(values()).toEqual({ n: 43 });
  });
});

describe("variables", () => {
  test("each class has its own lifetime", async () => {
    const { exports, output } = await start(
      `wasm:opcode:nop:before {
         var local: u8; var ten: u8 = 10; unshared var own: u32 = 10 * pc; shared var all: u8 = 100; frame var call: u8;
         local++; ten++; own++; all++; call++;
         printf("%d %d %d %d %d\\n", local, ten, own, all, call);
       }`,
      NOPS,
    );
    exports.run();
    exports.run();
    expect(output()).toBe("1 11 11 101 1\n1 11 21 102 2\n1 11 12 103 1\n1 11 22 104 2\n");
  });

  test("one that is assigned once is no constant ahead of that, or where the assignment did not run", async () => {
    const { exports, output, sites } = await start(
      `var flag: u8;
       wasm:func:entry {
         report var n: i32 = 1; n++;
         var x: u8; if (param0 == 1) { x = 7; var y: u8 = 8; }
         printf("%d%d%d ", flag, x, y);
         flag = 1;
       }`,
      '(module (func (export "f") (param i32)))',
    );
    for (const argument of [0, 1, 0]) exports.f(argument);
    expect([output(), sites("n")]).toEqual(["000 178 100 ", [4]]);
  });

  test("unshared and reported ones of all sizes lie side by side", async () => {
    const { exports, sites } = await start(
      `wasm:opcode:nop:before {
         unshared var a: u8 = 3; report var b: u64 = 5; unshared var m: map<u8, u8>; report var c: (u8, f64) = (1, 0.5);
         report var name = fname; m[a]++; b += (a + m[3]) as u64 * pc as u64; c.1 *= 2;
       }`,
      '(module (func $f (export "run") nop nop))',
    );
    exports.run();
    expect(["a", "b", "c", "name"].map(sites)).toEqual([
      [],
      [9n, 13n],
      [
        [1, 1],
        [1, 1],
      ],
      ["f", "f"],
    ]);
  });

  test("a frame variable survives recursion, and a shared one sees all of it", async () => {
    const { exports, values } = await start(
      `report var wrong: u32; report var sizes: map<i32, u32>; var started: u32;
       wasm:func:entry { frame var mine: (i32, u32); if (mine.1 != 0) { wrong++; } started++; mine = (param0, started); }
       wasm:func:exit { frame var mine: (i32, u32); report shared var exits: u32; exits++; sizes[mine.0] = started - mine.1 + 1; }`,
      FIB,
    );
    expect(exports.fib(5)).toBe(5);
    expect(values()).toEqual({ wrong: 0, exits: 15, sizes: [1, 1, 3, 5, 9, 15].map((size, n) => [n, size]) });
  });

  test("new keywords and built-in names stay free for variables", async () => {
    const names = [
      "const",
      "frame",
      "line",
      "max",
      "param",
      "shared",
      "for",
      "switch",
      "case",
      "stack",
      "inf",
      "export",
      "fn",
    ];
    const statements = names.map((name) => `${name} = 1; ${name}++; printf("%d", ${name});`).join(" ");
    expect(await printed(statements, names.map((name) => `var ${name}: u8;`).join(" "))).toBe(
      "2".repeat(names.length),
    );
  });
});

test("parameters have defaults, can be set, and fold", async () => {
  const script = `param name: str = "none"; param step: u32 = 2; param big: u32 = step * 100;
    report var n: u32; wasm:opcode:nop:before / fname == name / { n += big; }`;
  const app = '(module (func $f (export "run") nop))';
  const results = [];
  for (const parameters of [{}, { name: "f" }, { name: "f", step: "0x10" }]) {
    const { exports, values } = await start(script, app, { parameters });
    exports.run();
    results.push(values().n);
  }
  expect(results).toEqual([0, 200, 1600]);
});

test("several scripts run in order, and see the names before them", async () => {
  const texts = [
    'report var n = 1; fn say(x: i32) { printf("%d ", x); } wasm:func:entry { n *= 2; say(n); }',
    "wasm:func:entry { n += 5; say(n); }",
    "report var n = 100; wasm:func:entry { n++; say(n); }",
  ];
  const { exports, output, values } = await start(texts.map((text, at) => ({ name: `${at}.mm`, text })));
  exports.run();
  expect([output(), values()]).toEqual(["2 7 101 ", { n: 7, n_2: 101 }]);
});

test("script-level statements and `wasm:begin` come ahead of the start function", async () => {
  const { output } = await start(
    'wasm:func:entry { printf("start "); } wasm:begin { printf("begin "); } printf("script ");',
    "(module (func $init) (start $init))",
  );
  expect(output()).toBe("script begin start ");
});

describe("manipulation", () => {
  test("`trap` stops the program and says why", async () => {
    const { exports, ending, values } = await start(
      'report var calls: u32; wasm:func:entry { calls++; if (param0 == 1) { trap("too small"); } }',
      FIB,
    );
    expect(() => exports.fib(4)).toThrow(WebAssembly.RuntimeError);
    expect([ending(), values()]).toEqual([{ trapReason: "too small" }, { calls: 4 }]);
  });

  test("`exit` tells a host without WASI its status", async () => {
    const { exports, ending } = await start("fn stop() { exit(7); } wasm:func:entry { stop(); }");
    expect(() => exports.run()).toThrow(WebAssembly.RuntimeError);
    expect(ending()).toEqual({ exitStatus: 7 });
  });

  test("`return_early` leaves with results, or zeros, by way of the exit probes", async () => {
    const { exports, output } = await start(
      `wasm:opcode:nop:before / fname == "pair" && local0 == 1 / { return_early(7, 0.5); }
       wasm:func:entry / fname == "pair" && param0 == 2 / { return_early(); printf("!"); }
       wasm:func:entry / fname == "wide" / { return_early(1 << 40); }
       wasm:func:exit { printf("%v ", results); }`,
      `(module (func $pair (export "pair") (param i32) (result i32 f64) (i32.const 1) (block (loop nop)) (f64.const 2))
         (func $wide (export "wide") (param f32) (result i64) unreachable) (func $none nop))`,
    );
    expect([0, 1, 2].map(exports.pair)).toEqual([
      [1, 2],
      [7, 0.5],
      [0, 0],
    ]);
    expect(exports.wide(0)).toBe(1n << 40n);
    expect(output()).toBe("(1, 2) (7, 0.5) (0, 0) (1099511627776) ");
  });

  test("`random` is SplitMix64, and starts again with its seed", async () => {
    const twice = 'printf("%x %x\\n", random(), random());';
    const lines = (await printed(`${twice} seed_random(1); ${twice} seed_random(0); ${twice}`)).split("\n");
    expect(lines[0]).toBe("e220a8397b1dcdaf 6e789e6aa1b965f4");
    expect([lines[1] === lines[0], lines[2] === lines[0]]).toEqual([false, true]);
  });
});

test("a function may end with a long `switch` whose cases all return", async () => {
  const cases = Array.from({ length: 70 }, (_, at) => `case ${at} => return ${2 * at};`).join(" ");
  const twice = `fn twice(x: u32) -> u32 { switch (x) { ${cases} default => return 1; } }`;
  expect(await printed('printf("%d %d %d", twice(3), twice(69), twice(70));', twice)).toBe("6 138 1");
});

test("`return_early` in a `for` frees the copy that the loop walks", async () => {
  const { exports, values } = await start(`var seen: map<u64, u64>; report var pages: u32;
    while (seen.len() < 100) { seen[seen.len() as u64] = 1; }
    wasm:func:entry { pages = mem_size(memid(whamm_core)); for (key in seen) { return_early(); } }`);
  exports.run();
  exports.run();
  const { pages } = values();
  for (let call = 0; call < 1000; call++) exports.run();
  expect(values().pages).toBe(pages);
});
