// The places in the source that a function's code names, in order to report a panic or a failed assertion.
import { groupBy } from "../../image/grouping.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { joinPath } from "../lines/paths.js";
import type { SourceLine } from "../lines/table.js";
import type { StaticData } from "./static-data.js";

const LAST_LINE = 1_000_000;
const LAST_COLUMN = 10_000;
const C_FILE = /^[^%]+\.(c|cc|cpp|cxx|h|hh|hpp|inc)$/;
/** The standard library of Rust or C++, whose code is inlined everywhere. */
const STANDARD_LIBRARY = /(^|\/)(library\/(core|alloc|std)\/src|src\/lib(core|alloc|std)|include\/c\+\+)\//;

const isBetween = (value: number, last: number): boolean => value >= 1 && value <= last;

/** Rust's `core::panic::Location`: the address and length of the file's name, a line and a column. */
function locationAt(address: number, data: StaticData): SourceLine | undefined {
  const line = address % 4 === 0 ? data.word(address + 8) : 0;
  if (!isBetween(line, LAST_LINE) || !isBetween(data.word(address + 12), LAST_COLUMN)) return undefined;
  const file = data.text(data.word(address), data.word(address + 4));
  return file?.endsWith(".rs") ? { file, line } : undefined;
}

/** The values of the constants that come right before an instruction, `count` at most. */
export function constantsBefore(code: Code, index: number, count: number): number[] {
  const values: number[] = [];
  for (let at = index - 1; values.length < count && code.opcodeIds[at] === OP["i32.const"].id; at--)
    values.unshift(code.instruction(at).values[0] >>> 0);
  return values;
}

/** The call of `__assert_fail(condition, file, line, function)`. */
function assertionAt(code: Code, index: number, data: StaticData): SourceLine | undefined {
  const [, address, line, name] = constantsBefore(code, index, 4);
  const file = name !== undefined && isBetween(line, LAST_LINE) ? data.cString(address) : undefined;
  return file && C_FILE.test(file) && data.cString(name) ? { file, line } : undefined;
}

export function marksIn(code: Code, data: StaticData): SourceLine[] {
  const marks = new Map<string, SourceLine>();
  code.opcodeIds.forEach((id, index) => {
    const mark =
      id === OP["i32.const"].id
        ? locationAt(code.firstIndex(index), data)
        : id === OP.call.id && assertionAt(code, index, data);
    if (mark) marks.set(`${mark.file}:${mark.line}`, { ...mark, file: joinPath(mark.file) });
  });
  return [...marks.values()];
}

/** Code of other files may have been inlined, so the file with the most marks counts, and in it the first line. */
export function likeliestOf(marks: readonly SourceLine[]): SourceLine | undefined {
  const own = marks.filter(({ file }) => !STANDARD_LIBRARY.test(file));
  const files = [...groupBy(own, ({ file }) => file).values()];
  const [best = []] = files.sort((left, right) => right.length - left.length);
  return best.sort((left, right) => left.line - right.line)[0];
}

/** The folder that holds a Rust file's `src`, without the version that Cargo adds. */
export function crateOf(file: string): string | undefined {
  const [, checkout] = /\/git\/checkouts\/([^/]+)-[\da-f]{16}\/[\da-f]+\/src\//.exec(file) ?? [];
  const folder = checkout ?? /(?:^|\/)([^/]+)\/src\/(?!.*\/src\/).*\.rs$/.exec(file)?.[1];
  return folder?.replace(/-\d+\.\d+\.\d+.*$/, "");
}

/** As short as still tells the file: `brotli/hq.rs`, `png/decoder/mod.rs`, `json.c`. */
export function briefNameOf(file: string): string {
  const parts = file.split("/");
  return [crateOf(file) ?? [], parts.slice(parts.at(-1) === "mod.rs" ? -2 : -1)].flat().join("/");
}
