// From what the user writes after `break` or `list` to instructions.
import { posix } from "node:path";
import { fail } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { FunctionCopy, Spot } from "../symbols/program/index.js";
import { OP } from "../wasm/opcodes/index.js";
import type { BreakSpot } from "./breakpoints.js";
import { spotsOf } from "./code/spots.js";
import type { Symbols } from "./symbols.js";

const canRun = ({ build }: Symbols, { fid, index }: Spot): boolean =>
  build.layout(fid).stacks[index] !== undefined;

function findFunctions(symbols: Symbols, name: string): number[] {
  const count = symbols.build.app.module.functions.length;
  const named = [name, name.replace(/^\$/, "")]
    .map((each) => symbols.functionsNamed(each))
    .find(({ length }) => length > 0);
  if (named) return named;
  const fid = Number(/^#?(\d+)$/.exec(name)?.[1]);
  if (fid < count) return [fid];
  const hint = Number.isNaN(fid) ? didYouMean(name, symbols.allNames) : `the last is #${count - 1}`;
  fail(`there is no function \`${name}\``, hint ?? "`info functions` lists them");
}

/** An import has no code, so its direct calls stand for it. */
function callsOf(symbols: Symbols, callee: number): Spot[] {
  const calls = spotsOf(
    symbols.build.app.functions,
    (opcode) => opcode === OP.call || opcode === OP.return_call,
  );
  return calls.filter(({ fid, index }) => symbols.code(fid).firstIndex(index) === callee);
}

function atOffset(symbols: Symbols, fid: number, pc: number): Spot {
  const name = symbols.name(fid);
  const code = symbols.build.code(fid) ?? fail(`\`${name}\` is imported, and has no code here`);
  const pcs = code.pcs.subarray(0, code.length);
  // The declarations of the locals come first.
  const index = pc < pcs[0] ? 0 : pcs.indexOf(pc);
  if (index >= 0) return { fid, index };
  const near = [pcs.findLast((each) => each < pc), pcs.find((each) => each > pc)].filter(Boolean);
  fail(
    `no instruction starts at ${name}+${pc}`,
    `the nearest is at ${near.map((each) => `+${each}`).join(" or ")}`,
  );
}

/** The entry of an inlined call may lie just ahead of its code, and then shows as a place in the caller. */
function entrySpot(symbols: Symbols, { fid, index, call }: FunctionCopy): BreakSpot {
  const inlined = symbols.inlinedAt({ fid, index }).indexOf(call!) + 1 || undefined;
  return { fid, index, inlined };
}

/** Where `source:func:NAME:entry` reads the arguments. With none to read, the body's first line is the better stop. */
export function functionSpot(symbols: Symbols, fid: number): BreakSpot {
  const entry = symbols.entryOf(fid);
  return { ...(symbols.parametersOf(fid).length > 0 ? symbols.atEarliest(entry) : entry), inlined: 0 };
}

function onLine(symbols: Symbols, file: string, line: number): Spot[] {
  const lines =
    symbols.lines ??
    fail(
      `${symbols.build.app.label} has no source lines`,
      "build it with -g, or name a function or `function+pc`",
    );
  const spots = symbols.stopsOnLine(file, line);
  if (spots.length === 0) {
    if (lines.linesOf(file).length > 0) fail(`${file} has no code at or after line ${line}`);
    const names = [...lines.files()].map((each) => posix.basename(each));
    fail(`there is no source file \`${file}\``, didYouMean(file, names) ?? "`info sources` lists them");
  }
  return spots;
}

function find(symbols: Symbols, text: string, currentFile?: string): BreakSpot[] {
  if (symbols.functionsNamed(text).length === 0) {
    const [, name, offset] = /^(.+?)\s*\+\s*(\d+|0x[\da-f]+)$/i.exec(text) ?? [];
    if (name) return findFunctions(symbols, name).map((fid) => atOffset(symbols, fid, Number(offset)));
    const [, file = currentFile, line] = /^(?:(.+):)?(\d+)$/.exec(text) ?? [];
    if (file && line) return onLine(symbols, file, Number(line));
  }
  const copies = symbols.inlinedCopies(text).map((copy) => entrySpot(symbols, copy));
  const fids = copies.length > 0 ? symbols.functionsNamed(text) : findFunctions(symbols, text);
  const own = fids.flatMap((fid) =>
    symbols.build.code(fid) ? functionSpot(symbols, fid) : callsOf(symbols, fid),
  );
  return [...own, ...copies];
}

function runnable(symbols: Symbols, spots: readonly BreakSpot[], place: string): BreakSpot[] {
  const live = spots.filter((spot) => canRun(symbols, spot));
  return live.length > 0 ? live : fail(`no code that can run stands at \`${place}\``);
}

export const resolveLine = (symbols: Symbols, file: string, line: number): BreakSpot[] =>
  runnable(symbols, onLine(symbols, file, line), `${file}:${line}`);

export const resolveSpot = (symbols: Symbols, spot: Spot): BreakSpot[] =>
  runnable(symbols, [spot], symbols.address(spot));

/** A number alone is a line of `currentFile`, or without that the index of a function. */
export function resolveLocation(symbols: Symbols, text: string, currentFile?: string): BreakSpot[] {
  return runnable(symbols, find(symbols, text, currentFile), text);
}
