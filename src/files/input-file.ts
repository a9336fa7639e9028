import { readdirSync, readFileSync, statSync, type Stats } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import { fail, type Source } from "../diagnostics/diagnostic.js";
import { orNothing } from "../diagnostics/or-nothing.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { decodeText, normaliseText } from "../wasm/text-encoding.js";
import { codeOf, reasonOf } from "./system-error.js";

export const STANDARD_INPUT = "/dev/stdin";

const SOURCE_EXTENSIONS = new Set(
  "c h cc cpp cxx c++ hh hpp hxx inc inl m rs zig go ts swift kt d nim odin v3 mbt gr f90 s wat".split(" "),
);

export const hasSourceExtension = (path: string): boolean =>
  SOURCE_EXTENSIONS.has(extname(path).slice(1).toLowerCase());

export interface InputFile {
  readonly path: string;
  readonly bytes: Uint8Array;
}

/** Undefined for whatever keeps the path from being looked at. */
export const statOf = (path: string): Stats | undefined => orNothing(() => statSync(path));

function hintForMissing(path: string): string {
  // The folder may be missing too.
  const neighbours = orNothing(() => readdirSync(dirname(path))) ?? [];
  return didYouMean(basename(path), neighbours) ?? `check the path: it leads to ${resolve(path)}`;
}

export function readInput(path: string): InputFile {
  try {
    return { path, bytes: readFileSync(path === STANDARD_INPUT || path === "-" ? 0 : path) };
  } catch (error) {
    const hint = codeOf(error) === "ENOENT" ? hintForMissing(path) : "pass a file that you may read";
    fail(`cannot read ${path}: ${reasonOf(error)}`, hint);
  }
}

export const sourceOf = ({ path, bytes }: InputFile): Source => ({
  name: path,
  text: normaliseText(decodeText(bytes)),
});
