// One instruction as the frames of the source: its function, and those that were inlined there.
import type { WasmModule } from "../wasm/module.js";
import { demangle } from "./demangle.js";
import type { Scope } from "./dwarf/index.js";
import { displayName } from "./function-names.js";
import type { SourceLine, SourceLines } from "./lines/index.js";
import { memoised } from "./memoised.js";
import { nameOrGuess } from "./names/guesses.js";
import { sourceNameOf } from "./source-functions.js";

export interface SourceFrame {
  readonly name: string;
  readonly source?: SourceLine;
  readonly isInlined: boolean;
}

const nameOf = memoised((scope: Scope) => sourceNameOf(scope.declaration), new WeakMap());

/** Outermost first. Without a `pc`, only the function is known. */
export function sourceFramesAt(
  module: WasmModule,
  lines: SourceLines | undefined,
  fid: number,
  pc?: number,
): SourceFrame[] {
  const scope = lines?.debugInfo()?.functionOf(fid);
  const name = (scope && nameOf(scope)) ?? lines?.nameOf(fid) ?? demangle(displayName(module, fid));
  if (pc === undefined) return [{ name, isInlined: false }];
  const calls = scope?.inlinedAt(pc) ?? [];
  return [name, ...calls.map((call) => nameOf(call) ?? "(inlined)")].map((each, depth) => ({
    name: each,
    source: depth < calls.length ? calls[depth].call : lines?.at(fid, pc),
    isInlined: depth > 0,
  }));
}

/** The same for people, with a guess where the function has no name. */
export function shownFramesAt(...place: Parameters<typeof sourceFramesAt>): SourceFrame[] {
  const [module, , fid] = place;
  return sourceFramesAt(...place).map((frame) =>
    frame.name === `#${fid}` ? { ...frame, name: nameOrGuess(module, fid) } : frame,
  );
}

export function frameText({ name, source }: Omit<SourceFrame, "isInlined">): string {
  return source ? `${name} at ${source.file}:${source.line}` : name;
}

/** Reads what `frameText` wrote. */
export function parseFrame(text: string): Omit<SourceFrame, "isInlined"> {
  const [, name = text, file, line] = /^(.*?) at (.+):(\d{1,10})$/s.exec(text) ?? [];
  return { name, source: file === undefined ? undefined : { file, line: Number(line) } };
}
