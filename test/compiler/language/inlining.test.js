// Small functions are inlined and folded with their arguments. `-O0` does neither, and must give the same.
import fc from "fast-check";
import { expect, test } from "vitest";
import { start } from "./running.js";

const APP = '(module (func (export "run") (param i64)))';

async function outputs(script, inputs) {
  const outputOf = async (optimize) => {
    const { exports, output } = await start(script, APP, { optimize });
    for (const input of inputs) exports.run(input);
    return output();
  };
  return [await outputOf(true), await outputOf(false)];
}

test.each([
  [
    "an argument is a copy",
    "fn f(a: i64) -> i64 { a++; return a; }",
    "var x = param0; show(f(x) + x);",
    "3 5 ",
  ],
  [
    "an argument is read ahead of the body",
    "var g: i64; fn f(a: i64) -> i64 { g++; return a; }",
    "show(f(g) * 10 + g);",
    "1 12 ",
  ],
  [
    "arguments run in order, even unused ones",
    "fn say(a: i64) -> i64 { show(a); return a; } fn f(a: i64, b: i64) -> i64 { return b; }",
    "show(f(say(7), say(param0)));",
    "7 1 1 7 2 2 ",
  ],
  [
    "a return skips the rest",
    "fn f(a: i64) { if (a == 1) { return; } show(a); }",
    "f(param0); show(9);",
    "9 2 9 ",
  ],
  [
    "a local starts as zero in each round",
    "fn f() -> i64 { var n: i64; n++; return n; }",
    "var i = 0; while (i < 2) { show(f()); i++; }",
    "1 1 1 1 ",
  ],
  [
    "a `break` stays in its own loop",
    "fn f(a: i64) -> i64 { while (true) { a++; break; } return a; }",
    "var i = 0; while (i < 2) { show(f(param0)); i++; }",
    "2 2 3 3 ",
  ],
  [
    "the right side of `&&` may not run",
    "fn f() -> bool { show(5); return true; }",
    "show((param0 == 2 && f()) as i64);",
    "0 5 1 ",
  ],
  [
    "a map is passed by reference",
    "var m: map<i64, i64>; fn f(to: map<i64, i64>) { to[0] += 2; }",
    "f(m); show(m[0]);",
    "2 4 ",
  ],
  [
    "functions may call each other",
    "fn f(a: i64) -> i64 { return a == 0 ? 0 : 1 + g(a - 1); } fn g(a: i64) -> i64 { return 2 * f(a); }",
    "show(f(param0 + 3));",
    "15 31 ",
  ],
])("%s", async (_, declarations, code, expected) => {
  const script = `fn show(n: i64) { printf("%d ", n); } ${declarations} wasm:func:entry { ${code} }`;
  expect(await outputs(script, [1n, 2n])).toEqual([expected, expected]);
});

test("a function that is not inlined gets the constants of each site", async () => {
  const script = `fn say(at: u32, name: str, times: u32) { if (times > 0) { printf("%s%d ", name, at); say(at, name, times - 1); } }
    fn noted(at: u32) -> u32 { say(at, "start", 1); return at; }
    wasm:opcode:nop|br_if:before { unshared var first = noted(opidx); var at = opidx; say(at, fname, at); }`;
  const app = `(module (func $a (export "run") nop nop (call $b)) (func $b (br_if 0 (i32.const 0)) nop))`;
  const { exports, output } = await start(script, app);
  exports.run();
  expect(output()).toBe("start0 start1 start1 start2 a1 b1 b2 b2 ");
});

test("folding by the ranges of values changes no result", async () => {
  const type = fc.constantFrom("u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64");
  const number = fc.constantFrom(1, 2, 3, 4, 7, 8, 31, 32, 64, 127);
  const step = fc.tuple(type, fc.constantFrom(..."+ - * / % & | ^ << >>".split(" ")), number);
  const test = fc.tuple(
    fc.array(step, { maxLength: 3 }),
    type,
    fc.constantFrom("<", "<=", ">", ">="),
    number,
  );
  const textOf = ([steps, last, comparison, limit], at) => {
    const value = steps.reduce(
      (text, [to, operator, n]) => `((${text} as ${to}) ${operator} ${n})`,
      "param0",
    );
    return `fn f${at}(v: ${last}, n: ${last}) { printf("%v %v %v ", v ${comparison} n, v - v % n, v / n); }
      wasm:func:entry { f${at}(${value} as ${last}, ${limit}); }`;
  };
  const script = fc.sample(test, { seed: 1, numRuns: 300 }).map(textOf).join("\n");
  const edges = [0n, 3n, 7n, 8n, 15n, 16n, 31n, 32n, 63n].map((bits) => 1n << bits);
  const [fast, plain] = await outputs(script, [...edges, ...edges.map((n) => n - 1n), -1n, -77n]);
  expect(fast.split(" ")).toEqual(plain.split(" "));
});
