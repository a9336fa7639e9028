import { formatReport } from "../../src/report/formats.js";

export const render = (rows, format, context) => [...formatReport(rows, format, context)].join("");

/** A map from alternating keys and values. */
export const map = (...items) => new Map(items.flatMap((key, at) => (at % 2 ? [] : [[key, items[at + 1]]])));

export const variable = (name, type, value) => ({ name, type, value });

export function site(name, type, value, fid, pc, more = {}) {
  const fname = ["main", "fib", "unused"][fid] ?? `f${fid}`;
  return { name, type, fid, pc, fname, probe: "0_wasm:opcode:br_if:before", ...more, value };
}

/** The `probe` of a site from which coverage can be told. */
export const ON_BLOCK = { probe: "0_wasm:block:entry:<no-mode>" };

export const SOURCE = `int fib(int n) {
  if (n < 2) return n;
  return fib(n - 1) + fib(n - 2);
}
int unused(void) {
  return 0;
}
int main(void) {
  return fib(10);
}
`;

/** The counts of one run of SOURCE. */
export function hotness(file = "fib.c") {
  const at = (fid, pc, line, opcode, count) =>
    site("count", "u64", count, fid, pc, { probe: `0_wasm:opcode:${opcode}:before`, file, line });
  return [
    at(0, 1, 8, "nop", 1n),
    at(0, 3, 9, "call", 1n),
    at(1, 1, 1, "nop", 177n),
    at(1, 5, 2, "if", 177n),
    at(1, 9, 2, "return", 89n),
    at(1, 14, 3, "call", 88n),
    at(1, 20, 3, "call", 88n),
    at(2, 1, 5, "nop", 0n),
    at(2, 3, 6, "return", 0n),
  ];
}

export const PROFILE = variable(
  "instructions",
  "map<stack,u64>",
  map(["main"], 100n, ["main", "fib"], 300n, ["main", "fib", "fib", "fib"], 500n, ["main", "puts"], 100n),
);

export const SIZES = variable("sizes", "hist", map(-1n, 1n, 1n, 2n, 4n, 8n));

export const EVERY_TYPE = [
  variable("small", "i8", -128),
  variable("huge", "u64", 2n ** 64n - 1n),
  variable("lowest", "i64", -(2n ** 63n)),
  variable("floats", "(f32,(f64,f64),f64,f64)", [Math.fround(0.1), [NaN, -0], Infinity, -Infinity]),
  variable("flag", "bool", true),
  variable("word", "str", "NaN"),
  variable("lanes", "v128", [1n, 2n ** 63n]),
  variable("where", "stack", ["main", "fib"]),
  variable("least", "min<u32>", 2 ** 32 - 1),
  variable("most", "max<f64>", 2.5),
  variable("edges", "map<(u32,bool),u64>", map([5, false], 1n, [5, true], 2n ** 60n)),
  variable("peaks", "map<str,max<i64>>", map("__proto__", -3n, "b", 4n)),
  variable("none", "map<u32,u32>", map()),
  PROFILE,
  SIZES,
  site("targets", "map<u32,u32>", map(0, 10, 2, 30), 1, 7),
  site("depths", "hist", map(2n, 3n), 1, 7),
  ...hotness(),
];

export const HOSTILE =
  '=1+1</script><img src=x onerror="document.title=1"><!--\u001b[2J\u009b\u202e\\",;\r\nend';

export const HOSTILE_ROWS = [
  variable("text", "str", HOSTILE),
  variable("keys", "map<str,u32>", map(HOSTILE, 1)),
  variable("stacks", "map<stack,u32>", map([HOSTILE], 1)),
  site("count", "u32", 3, 0, 1, { ...ON_BLOCK, fname: HOSTILE, file: HOSTILE, line: 1 }),
];
