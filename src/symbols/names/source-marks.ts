// The places in the source that a function's code names, in order to report a panic or a failed assertion.
import { groupBy } from "../../state/grouping.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { joinPath } from "../lines/paths.js";
import type { SourceLine } from "../lines/table.js";
import { constantOperands, type StaticData } from "./static-data.js";

const LAST_LINE = 1_000_000;
const LAST_COLUMN = 10_000;
const C_FILE = /^[^%]+\.(c|cc|cpp|cxx|h|hh|hpp)$/;
/** Headers and the standard library of Rust, whose code is inlined everywhere. */
const INLINED = /(^|\/)(library\/(core|alloc|std)\/src|src\/lib(core|alloc|std))\/|\.h\w*$/;

const NEVER_INLINED = /\/slice\/sort\b/;
const MAJORITY = 0.6;

export interface Origin {
  readonly file: string;
  readonly line?: number;
}

/** One that many functions have is of code that was inlined into them, and weighs little. */
interface Mark extends SourceLine {
  readonly weight: number;
}

const isBetween = (value: number, last: number): boolean => value >= 1 && value <= last;

/** Rust's `core::panic::Location`: the address and length of the file's name, a line and a column. */
function locationAt(address: number, data: StaticData): SourceLine | undefined {
  const line = address % 4 === 0 ? data.word(address + 8) : 0;
  if (!isBetween(line, LAST_LINE) || !isBetween(data.word(address + 12), LAST_COLUMN)) return undefined;
  const file = data.text(data.word(address), data.word(address + 4));
  return file?.endsWith(".rs") ? { file, line } : undefined;
}

/** The call of `__assert_fail(condition, file, line, function)`. */
function assertionAt(code: Code, index: number, data: StaticData): SourceLine | undefined {
  const [, address = 0, line = 0, name = 0] = constantOperands(code, index, 4);
  const file = isBetween(line, LAST_LINE) ? data.cString(address) : undefined;
  return file && C_FILE.test(file) && data.cString(name) ? { file, line } : undefined;
}

function marksIn(code: Code, data: StaticData): Map<string, SourceLine> {
  const marks = new Map<string, SourceLine>();
  code.opcodeIds.forEach((id, index) => {
    const mark =
      id === OP["i32.const"].id
        ? locationAt(code.firstIndex(index), data)
        : id === OP.call.id && assertionAt(code, index, data);
    if (mark) marks.set(`${mark.file}:${mark.line}`, { ...mark, file: joinPath(mark.file) });
  });
  return marks;
}

/** The marks that have the most weight for one key, if they are a clear majority. */
function majorityOf(marks: readonly Mark[], keyOf: (mark: Mark) => string | undefined): Mark[] | undefined {
  const weightOf = (some: readonly Mark[]): number => some.reduce((sum, { weight }) => sum + weight, 0);
  const least = MAJORITY * weightOf(marks);
  return [...groupBy(marks, keyOf)].find(([key, same]) => key !== undefined && weightOf(same) >= least)?.[1];
}

/** Code of other files may have been inlined. If no file stands out but a crate does, the file is `*.rs`. */
function likeliestOf(marks: readonly Mark[]): Origin | undefined {
  const own = marks.filter(({ file }) => !INLINED.test(file));
  const telling = own.length > 0 ? own : marks.filter(({ file }) => NEVER_INLINED.test(file));
  const inFile = majorityOf(telling, ({ file }) => file);
  if (inFile) return inFile.sort((left, right) => left.line - right.line)[0];
  const [inCrate] = majorityOf(telling, ({ file }) => crateOf(file)) ?? [];
  return inCrate && { file: inCrate.file.replace(/^(.*\/src\/).*/, "$1*.rs") };
}

/** For each function, where it seems to have been written. */
export function originsOf(functions: readonly Code[], data: StaticData): (Origin | undefined)[] {
  const all = functions.map((code) => marksIn(code, data));
  const users = groupBy(
    all.flatMap((marks) => [...marks.keys()]),
    String,
  );
  return all.map((marks) =>
    likeliestOf([...marks].map(([key, mark]) => ({ ...mark, weight: 1 / users.get(key)!.length }))),
  );
}

export const isRust = (data: StaticData): boolean =>
  data.includes("/rustc/") || data.includes("library/core/src/");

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
