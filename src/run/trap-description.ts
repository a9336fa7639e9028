// A trap as an error, with the calls that led to it in the terms of the source.
import { diagnostic, type Diagnostic } from "../diagnostics/diagnostic.js";
import { HOST_EXPORT } from "../state/exports.js";
import { ownPathsUnder } from "../report/source-paths.js";
import { withCommas } from "../report/value-text.js";
import { ADDED_FUNCTION, type Trap } from "./ending.js";
import { failedCallText } from "./indirect-calls.js";
import { STACK_MEGABYTES } from "./thread.js";
import { withDebugFile, type DebugFiles } from "../symbols/debug-file.js";
import { demangle } from "../symbols/demangle.js";
import { readSourceLines, type SourceLines } from "../symbols/lines/index.js";
import { placeAt, type Positions } from "../symbols/positions.js";
import { frameText, shownFramesAt } from "../symbols/source-frames.js";
import { hasWasmMagic } from "../wasm/sniffing.js";
import { findExport, readModule, type WasmModule } from "../wasm/module.js";

/** A place in a script's reason, as `-p heap` writes it: its `fid` and `pc` come last. */
const PLACE_IN_REASON = /^( +)at .* \[(\d+):(\d+)\]$/;
/** What Linux gives a program. */
const ROOMY_STACK = 8 * 2 ** 20;

/** The module as the user gave it. */
export interface TrappedModule extends DebugFiles {
  readonly bytes?: Uint8Array;
}

interface Symbols {
  readonly module: WasmModule;
  readonly lines?: SourceLines;
}

function symbolsOf({ bytes, debugFile, sourceMap }: TrappedModule = {}): Symbols | undefined {
  const module = bytes && hasWasmMagic(bytes) ? withDebugFile(readModule(bytes), debugFile) : undefined;
  return module && { module, lines: readSourceLines(module, sourceMap) };
}

/** Innermost first. */
function framesAt({ module, lines }: Symbols, fid: number, pc?: number): string[] {
  const ownPath = ownPathsUnder(".");
  return shownFramesAt(module, lines, fid, pc)
    .reverse()
    .map(({ name, source, isInlined }) => {
      const near = source && { ...source, file: ownPath(source.file) ?? source.file };
      return frameText({ name, source: near }) + (isInlined ? " (inlined)" : "");
    });
}

function headline({ kind, reason, overflowedStack }: Trap): string {
  if (overflowedStack !== undefined)
    return `the program trapped: stack overflow, past the ${withCommas(overflowedStack)} bytes of its stack in linear memory (${reason})`;
  switch (kind) {
    case "trap":
      return `the program trapped: ${reason}`;
    case "script":
      return `the script stopped the program: ${reason.split("\n", 1)[0]}`;
    case "exception":
      return "the program threw an exception that nothing caught";
    case "stack overflow":
      return `the program trapped: stack overflow, past ${STACK_MEGABYTES} MB of calls`;
  }
}

const hasOwnTrace = ({ kind, reason }: Trap): boolean =>
  kind === "script" && reason.split("\n").some((line) => PLACE_IN_REASON.test(line));

function reasonLines(lines: readonly string[], symbols: Symbols | undefined): string[] {
  return lines.flatMap((line) => {
    const [, indent, fid, pc] = PLACE_IN_REASON.exec(line) ?? [];
    if (!indent || !symbols) return [line.replace(/^ {2}/, "")];
    return framesAt(symbols, Number(fid), Number(pc)).map((frame) => `${indent.slice(2)}in ${frame}`);
  });
}

/** For each Wasm function that was running, its frames. */
function engineFrames({ frames, places }: Trap, symbols?: Symbols, positions?: Positions): string[][] {
  if (!symbols || !places) return frames.map((name) => [demangle(name)]);
  const { module } = symbols;
  // One that was instrumented earlier has no other sign of what was added.
  const isInstrumented = findExport(module, HOST_EXPORT.snapshot, "function") !== undefined;
  return places.flatMap((place) => {
    if ("host" in place) return [[place.host]];
    const { position, offset } = place;
    const [fid, body] = [module.imported.function.length + position, module.bodies[position]];
    if (!body || (isInstrumented && ADDED_FUNCTION.test(module.names.functions.get(fid) ?? "whamm:")))
      return [];
    if (offset === undefined) return [framesAt(symbols, fid)];
    const pc = positions
      ? placeAt(positions, offset)?.pc
      : offset - (body.byteOffset - module.bytes.byteOffset);
    return [framesAt(symbols, fid, pc)];
  });
}

function describe(trap: Trap, symbols?: Symbols, positions?: Positions): Diagnostic {
  const further = trap.kind === "script" ? trap.reason.split("\n").slice(1) : [];
  const hosts = trap.places?.flatMap((place) => ("host" in place ? `  in ${place.host}` : [])) ?? [];
  const callers =
    hasOwnTrace(trap) && hosts.length > 0 ? ["the module was called from JavaScript", ...hosts] : [];
  const cause = trap.failedCall && symbols ? [failedCallText(trap.failedCall, symbols.module)] : [];
  const calls = hasOwnTrace(trap) ? [] : engineFrames(trap, symbols, positions);
  const frames = calls.filter((call, index) => call.join() !== calls[index - 1]?.join()).flat();
  const hint =
    trap.overflowedStack === undefined
      ? undefined
      : `recurse less, or link with a larger stack, as in \`-Wl,-z,stack-size=${Math.max(ROOMY_STACK, 2 * trap.overflowedStack)}\``;
  const notes = [
    ...cause,
    ...reasonLines(further, symbols),
    ...callers,
    ...frames.map((frame) => `in ${frame}`),
  ];
  return { ...diagnostic("error", headline(trap), hint), notes };
}

/** The error, and under it the innermost functions of the module that ran. Recursion is shown once. */
export const describeTrap = (trap: Trap, ran?: TrappedModule): Diagnostic => describe(trap, symbolsOf(ran));

/** Whether the description would have lines that only the positions of the instrumented code can give. */
export const needsPositions = (trap: Trap, original: TrappedModule): boolean =>
  !hasOwnTrace(trap) && symbolsOf(original)?.lines !== undefined;

/** For a run of `original` with probes. Tracing its code takes as long as instrumenting did, so it is done only for lines. */
export async function describeProbedTrap(
  trap: Trap,
  original: TrappedModule,
  trace: () => Promise<Positions | undefined>,
): Promise<Diagnostic> {
  const symbols = symbolsOf(original);
  const isWorthIt = trap.places?.length && !hasOwnTrace(trap) && symbols?.lines;
  return describe(trap, symbols, (isWorthIt && (await trace())) || new Uint32Array());
}
