// Small reports of each kind that the page has a view for.
import { hotness, map, render, site, SOURCE, variable } from "../samples.js";

const declared = (name, file, line, fid) => ({ name, file, line, symbols: [[name, name]], copies: [[fid]] });

export const LONG_NAME = "<alloc::vec::Vec<T, A> as core::ops::drop::Drop>::drop";

const CONTEXT = {
  readSource: (file) => (file === "fib.c" ? SOURCE : undefined),
  ownPath: (file) => (file === "fib.c" ? file : undefined),
  functions: (
    (all) => () =>
      all
  )([
    declared("main", "fib.c", 8, 0),
    declared("fib", "fib.c", 1, 1),
    declared("unused", "fib.c", 5, 2),
    declared("puts", "/libc/puts.c", 3, 3),
  ]),
};

export const profileRows = (scale = 1n) => [
  variable(
    "instructions",
    "map<stack,u64>",
    map(
      ...[["main"], 100n],
      ...[["main", "fib"], 200n],
      ...[["main", "fib", "fib"], 400n],
      ...[["main", "fib", "puts"], 50n * scale],
      ...[["main", "puts"], 150n * scale],
      ...[["main", "puts", LONG_NAME], 100n],
    ),
  ),
  variable(
    "instructions_at_line",
    "map<(str,str,u32),u64>",
    map(["fib", "fib.c", 2], 150n, ["fib", "fib.c", 3], 450n, ["main", "fib.c", 9], 100n),
  ),
];

export function coverageRows() {
  const place = { probe: "0_wasm:opcode:br_if:before", file: "fib.c", line: 2 };
  const library = hotness("/libc/stdio/puts.c").map((row) => ({ ...row, fid: row.fid + 10 }));
  return [
    ...hotness(),
    ...library,
    site("taken", "u64", 0n, 1, 5, place),
    site("total", "u64", 177n, 1, 5, place),
  ];
}

export function latencyRows(scale = 1n) {
  const at = { probe: "0_wasm:export" };
  return [
    site("calls", "u64", 102n * scale, 1, 0, at),
    site("total_ns", "u64", 3_000_000n * scale, 1, 0, at),
    site("longest_ns", "max<u64>", 1_500_000n, 1, 0, at),
    site("nanoseconds", "hist", map(1024n, 90n * scale, 65_536n, 9n * scale, 1_048_576n, scale), 1, 0, at),
    site("failures", "u64", 2n * scale, 1, 0, at),
  ];
}

export const TRAPPED = {
  program: "fib.wasm",
  probes: ["profile"],
  status: 134,
  diagnostics: [
    { severity: "warning", message: "no allocator", hint: "name yours" },
    { severity: "error", message: "the program trapped: unreachable", notes: ["in fib at fib.c:3"] },
  ],
};

export const pageOf = (rows, context) => render(rows, "html", { ...CONTEXT, ...context });

/** What the script of a page reads. */
export const dataOf = (html) => JSON.parse(/id="report-data"[^>]*>(.*?)<\/script>/s.exec(html)[1]);
