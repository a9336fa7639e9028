// Each operator and cast gives the same at run time as when it is folded, and both agree with JavaScript's own.
import fc from "fast-check";
import { expect, test } from "vitest";
import { FLOATS, INTEGERS } from "../../../src/compiler/events/types.js";
import { printed, start } from "./running.js";

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="];
const ARITHMETIC = ["+", "-", "*", "/", "%"];
const BITWISE = ["&", "|", "^"];
const TYPES = [...INTEGERS, ...FLOATS, "bool"];

const bitsOf = (type) => Number(type.slice(1));
const wrap = (type, value) => BigInt[type[0] === "i" ? "asIntN" : "asUintN"](bitsOf(type), value);

function valuesOf(type) {
  if (type === "bool") return fc.boolean();
  if (type[0] === "f") {
    const edges = fc.constantFrom(
      0,
      -0,
      1,
      -1,
      -0.5,
      255.5,
      2 ** 31,
      -(2 ** 31),
      2 ** 32,
      2 ** 63,
      Infinity,
      NaN,
    );
    return fc.oneof(edges, type === "f32" ? fc.float() : fc.double(), fc.float({ min: -300, max: 300 }));
  }
  const half = 1n << BigInt(bitsOf(type) - 1);
  const edges = fc.constantFrom(0n, 1n, -1n, 2n, 31n, 33n, half, half - 1n);
  return fc.oneof(edges, fc.bigInt(-half, half)).map((value) => wrap(type, value));
}

function literal(value) {
  if (typeof value !== "number") return String(value);
  if (Object.is(value, -0)) return "-0.0";
  return Number.isFinite(value) ? value.toExponential() : String(value);
}

function operationsOf(type) {
  const isInteger = INTEGERS.includes(type);
  const binary =
    type === "bool"
      ? ["==", "!=", "&&", "||", ...BITWISE]
      : [...COMPARISONS, ...ARITHMETIC, ...(isInteger ? [...BITWISE, "<<", ">>"] : [])];
  const unary = type === "bool" ? ["!a"] : ["-a", "min(a, b)", "max(a, b)", ...(isInteger ? ["~a"] : [])];
  return [...binary.map((sign) => `a ${sign} b`), ...unary, ...TYPES.map((to) => `a as ${to}`)];
}

/** A result that is wider than its type would show when it is widened. */
function observed(type, operation) {
  const result = /as (\w+)/.exec(operation)?.[1] ?? (/[=!]=|\s[<>]=?\s/.test(operation) ? "bool" : type);
  return `(${operation}) as ${result[0] === "f" ? "f64" : "i64"}`;
}

function traps(type, operation, [a, b]) {
  if (INTEGERS.includes(type)) return /[/%]/.test(operation) && b === 0n;
  const to = /as ([iu]\d+)/.exec(operation)?.[1];
  if (!to || type === "bool") return false;
  const carrier = `${to[0]}${Math.max(32, bitsOf(to))}`;
  return !Number.isFinite(a) || wrap(carrier, BigInt(Math.trunc(a))) !== BigInt(Math.trunc(a));
}

/** JavaScript's answer, where it has the same operator. */
function reference(type, operation, [a, b]) {
  if (!/^(a \S+ b|[-~!]a)$/.test(operation) || (type[0] === "f" && operation.includes("%"))) return undefined;
  if (/<<|>>/.test(operation)) b &= bitsOf(type) === 64 ? 63n : 31n;
  const value = new Function("a", "b", `return ${operation};`)(a, b);
  if (typeof value === "boolean" || type === "bool") return BigInt(value);
  if (type[0] === "f") return type === "f32" ? Math.fround(value) : value;
  return wrap("i64", wrap(type, value));
}

test.each(TYPES)("on %s", async (type) => {
  const operations = operationsOf(type);
  const pairs = fc.sample(fc.tuple(valuesOf(type), valuesOf(type)), { seed: 1, numRuns: 24 });
  if (type[0] === "i") pairs.push([wrap(type, 1n << BigInt(bitsOf(type) - 1)), -1n]);
  const cases = pairs.flatMap((pair) => operations.map((operation, at) => ({ pair, operation, at })));
  const assignment = (operation) => {
    const text = observed(type, operation);
    return `${text.endsWith("f64") ? "real" : "whole"} = ${text};`;
  };
  // `a` and `b` come from the host at run time. Locals with one value are constants, so the others fold.
  const folded = cases.map(({ pair, operation }, at) => {
    const named = assignment(operation).replace(/\b[ab]\b/g, `$&${at}`);
    return `case ${at} => { var a${at}: ${type} = ${literal(pair[0])}; var b${at}: ${type} = ${literal(pair[1])}; ${named} }`;
  });
  const script = `
    export var a: ${type}; export var b: ${type}; var whole: i64; var real: f64;
    wasm:func:entry / fid == 0 / {
      switch (param0) { ${operations.map((each, at) => `case ${at} => ${assignment(each)}`).join("\n")} }
    }
    wasm:func:entry / fid == 1 / { switch (param0) { ${folded.join("\n")} } }`;
  const app = '(module (func (export "live") (param i32)) (func (export "folded") (param i32)))';
  const { exports } = await start(script, app);

  cases.forEach(({ pair, operation, at }, position) => {
    const [a, b] = pair.map((value) =>
      typeof value === "bigint" && bitsOf(type) === 64 ? value : Number(value),
    );
    exports.set_a(a);
    exports.set_b(b);
    const [live, constant] = [() => exports.live(at), () => exports.folded(position)];
    const label = `${operation} of ${pair.map(literal)}`;
    if (traps(type, operation, pair)) {
      for (const each of [live, constant]) expect(each, label).toThrow(WebAssembly.RuntimeError);
      return;
    }
    const read = observed(type, operation).endsWith("f64") ? exports.get_real : exports.get_whole;
    const [atRunTime, whenFolded] = [live, constant].map((each) => (each(), read()));
    expect(atRunTime, label).toBe(whenFolded);
    expect(atRunTime, label).toBe(reference(type, operation, pair) ?? whenFolded);
  });
});

// Script-level variables are not constants, so the second form of each case runs.
test.each([
  ["i32", "0 - 1", "x as i64", "-1"],
  ["u32", "0 - 1", "x as i64", "4294967295"],
  ["i32", "200", "x as i8", "-56"],
  ["i32", "40000", "x as i16 as i64", "-25536"],
  ["i8", "-1", "x as u16", "65535"],
  ["i64", "1 << 32", "x as bool", "true"],
  ["bool", "true", "(x as u64, x as f64 + 0.5)", "(1, 1.5)"],
  ["f64", "-1.0", "x % 3.0 == -1.0", "true"],
  ["f64", "0.1", "f64_bits(x)", "4591870180066957722"],
  ["f32", "1.0", "f32_from_bits(f32_bits(x) + (1 << 22))", "1.5"],
  ["u64", "0x3ff8000000000000", "f64_from_bits(x)", "1.5"],
  ["f64", "-2.9", "x as i32", "-2"],
  ["u64", "0x8000008000000001", "x as f32 as u64", "9223373136366403584"],
  ["i32", "-2", "unsigned(x)", "4294967294"],
  ["i32", "2", "1 + x * 3 << 1 | 1", "15"],
  ["i32", "20", "x - 5 - 3 + x / 5 / 2", "14"],
  ["i32", "2", 'x == 1 ? "one" : x == 2 ? "two" : "many"', "two"],
  ["u8", "3", "-x as i64", "-3"],
])("with x: %s = %s, %s is %s", async (type, value, expression, expected) => {
  const use = (name) => `printf("%v;", ${expression.replace(/\bx\b/g, name)});`;
  const output = await printed(
    `var near: ${type} = ${value}; ${use("near")} ${use("far")}`,
    `var far: ${type} = ${value};`,
  );
  expect(output).toBe(`${expected};${expected};`);
});

test("compound assignments wrap, in variables, items and entries", async () => {
  const steps = [
    "+= 250",
    "*= 3",
    "-= 20",
    "/= 2",
    "%= 100",
    "<<= 4",
    ">>= 1",
    "|= 3",
    "&= 0x3e",
    "^= 0xff",
    "++",
    "--",
    "--",
  ];
  const apply = (place) =>
    `${place} = 10; ${steps.map((step) => `${place} ${step};`).join(" ")} printf("%d ", ${place});`;
  const declarations = "var n: u8; var t: (bool, u8); var m: map<str, u8>; var p: map<u8, (f64, u8)>;";
  // 4, 12, 248, 124, 24, 128, 64, 67, 2, 253, 254, 253, 252
  expect(await printed(["n", "t.1", 'm["a"]', "p[1].1"].map(apply).join(""), declarations)).toBe(
    "252 ".repeat(4),
  );
});

test("`&&`, `||` and `?` evaluate only what they need, from the left", async () => {
  const say = 'fn say(text: str, value: bool) -> bool { printf("%s", text); return value; }';
  const output = await printed(
    `var x = say("a", false) && say("!", true) || say("b", true) || say("!", true);
     x = say("c", true) && false;
     x = true || say("!", true);
     x = say("d", false) ? say("!", true) : say("e", true);
     x = say("f", true) & say("g", false);`,
    say,
  );
  expect(output).toBe("abcdefg");
});

test("a predicate of 10,000 terms runs", async () => {
  const terms = (make, sign) => Array.from({ length: 10_000 }, (_, at) => make(at)).join(sign);
  const { exports, values } = await start(
    `report var any: u32; report var sum: u32;
     wasm:func:entry / ${terms((at) => `param0 == ${3 * at}`, " || ")} / { any++; }
     wasm:func:entry / ${terms(() => "param0", " + ")} == 30000 / { sum++; }`,
    '(module (func (export "f") (param i32)))',
  );
  for (const value of [0, 1, 3, 29_997, 30_000]) exports.f(value);
  expect(values()).toEqual({ any: 3, sum: 1 });
});
