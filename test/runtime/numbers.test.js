import fc from "fast-check";
import { expect, test } from "vitest";
import { shortestF32 } from "../../src/report/value-text.js";
import { SEEDED, startCore } from "./core.js";

const MANY = { ...SEEDED, numRuns: 5000 };
const { core, printed } = startCore();
const print = (name, ...args) => printed(() => core[name](...args));
const scientific = (value) => `+${value.toExponential().replace("e+", "e")}`;
const fromBits = (Float, Bits) => (bits) => new Float(Bits.of(bits).buffer)[0];
const doubles = fc.oneof(
  fc.noBias(fc.bigInt(0n, 0x7fefffffffffffffn)).map(fromBits(Float64Array, BigUint64Array)),
  fc
    .tuple(fc.nat(), fc.integer({ min: -25, max: 25 }))
    .map(([digits, power]) => Number(`${digits}e${power}`)),
  fc.tuple(fc.maxSafeNat(), fc.nat(12)).map(([whole, shift]) => whole / 2 ** shift),
);
const singles = fc.noBias(fc.nat(0x7f7fffff)).map(fromBits(Float32Array, Uint32Array));

test("an f64 has the digits that JavaScript gives it", () => {
  const check = (value) => {
    expect(print("putf64", value)).toBe(scientific(value));
    expect(print("print_decimal", value, 64, -1)).toBe(String(value).replace("e+", "e"));
  };
  fc.assert(fc.property(doubles, check), MANY);
  for (let power = -1074; power < 1024; power++) check(2 ** power);
  [1e23, 9.5e21, 1e21, 1e-7, 1e-6, Number.MAX_VALUE].forEach(check);
});

test("an f32 has the digits that the host gives it", () => {
  const check = (value) => void expect(print("putf32", value)).toBe(scientific(shortestF32(value)));
  fc.assert(fc.property(singles, check), MANY);
  for (let power = -149; power < 128; power++) check(2 ** power);
  check(2097152.25);
});

test("a precision rounds as in C", () => {
  fc.assert(
    fc.property(doubles, fc.nat(40), (value, precision) => {
      fc.pre(value < 1e21 && !/^50*$/.test(value.toFixed(100).split(".")[1].slice(precision)));
      expect(print("print_decimal", value, 64, precision)).toBe(value.toFixed(precision));
    }),
    MANY,
  );
  expect([0.5, 1.5, 2.5, 9.5, -0.25].map((value) => print("print_decimal", value, 64, 0))).toEqual([
    "0",
    "2",
    "2",
    "10",
    "-0",
  ]);
  expect(print("print_decimal", Number.MAX_VALUE, 64, 1)).toBe(`${BigInt(Number.MAX_VALUE)}.0`);
});

test.each([
  ["putf64", [-0], "-0e0"],
  ["putf64", [NaN], "NaN"],
  ["putf32", [-Infinity], "-inf"],
  ["putf32", [Infinity], "+inf"],
  ["print_decimal", [Math.fround(0.1), 32, -1], "0.1"],
  ["print_decimal", [Infinity, 64, 2], "inf"],
  ["puti64", [-(2n ** 63n)], "-9223372036854775808"],
  ["putu64", [-1n], "18446744073709551615"],
  ["putu32", [-1], "4294967295"],
  ["puti32", [-7], "-7"],
  ["putu16", [-1], "65535"],
  ["puti16", [0x8000], "-32768"],
  ["putu8", [257], "1"],
  ["puti8", [255], "-1"],
  ["putbool", [2], "true"],
  ["print_hex", [0n], "0"],
  ["print_hex", [0xfedcba9876543210n], "fedcba9876543210"],
])("%s(%s) prints %s", (name, args, text) => {
  expect(print(name, ...args)).toBe(text);
});

test("bucket gives the power of two below", () => {
  expect([-9n, 0n, 1n, 7n, 8n, 2n ** 63n - 1n].map(core.bucket)).toEqual([-1n, 0n, 1n, 4n, 8n, 2n ** 62n]);
});

test("random is SplitMix64, and starts again with its seed", () => {
  const first = BigInt.asIntN(64, 0xe220a8397b1dcdafn);
  expect(core.random()).toBe(first);
  expect(core.random()).not.toBe(first);
  core.seed_random(0n);
  expect(core.random()).toBe(first);
});

test("now reads the monotonic clock, and is 0 without one", () => {
  expect(startCore(undefined, { time: 77n }).core.now()).toBe(77n);
  expect(core.now()).toBe(0n);
});
