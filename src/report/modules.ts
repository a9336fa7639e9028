// What the modules themselves add to the rows of a report.
import { basename } from "node:path";
import { withDebugFile, type DebugFiles } from "../symbols/debug-file.js";
import { readSourceLines, type SourceLines } from "../symbols/lines/index.js";
import { memoised } from "../symbols/memoised.js";
import { adviceOn } from "../symbols/names/toolchain.js";
import { HOST_EXPORT } from "../state/exports.js";
import { entryOf } from "../state/grouping.js";
import { Scanner, type Code } from "../wasm/scan.js";
import { OP } from "../wasm/opcodes/index.js";
import { disassemble } from "../wasm/disassemble.js";
import { findExport, readModule, type WasmModule } from "../wasm/module.js";
import type { ModuleDetails } from "./context.js";
import { destinationsOf } from "./coverage/destinations.js";
import type { SavedModule } from "./saved-modules.js";
import { sourceDetails, type SourceAccess } from "./source-changes.js";
import { sha256 } from "../wasm/digest.js";

/** What it has of a `SavedModule` counts where its bytes cannot tell. */
export interface ReportModule extends DebugFiles, SavedModule {
  /** The binary, as it was before it was instrumented. */
  readonly bytes?: Uint8Array;
  /** Its file. A source file that is newer has changed since the build. */
  readonly path?: string;
  /** Without a `path`, a time as `mtimeMs` by which it had been built. */
  readonly builtBefore?: number;
}

/** Of the module whose rows have this `module`. Rows without one belong to the module without a name, or the first. */
export function moduleIndex(modules: readonly ReportModule[], name: string | undefined): number {
  const index = modules.findIndex((each) => each.name === name);
  return name === undefined ? Math.max(0, index) : index;
}

function once<T>(compute: () => T): () => T {
  let known: { value: T } | undefined;
  return () => (known ??= { value: compute() }).value;
}

/** By their bytes and their debug file. A live report is made again and again, and what is found in a module is kept with it. */
const originals = memoised((bytes: Uint8Array) => {
  const module = readModule(bytes);
  const isOriginal = findExport(module, HOST_EXPORT.snapshot, "function") === undefined;
  return memoised((debugFile?: Uint8Array) => (isOriginal ? withDebugFile(module, debugFile) : undefined));
}, new WeakMap());

/** Rows name places in the original module, so an instrumented one has nothing to say of them. */
export const originalOf = ({ bytes, debugFile }: ReportModule): WasmModule | undefined =>
  bytes && originals(bytes)(debugFile);

/** As `readBuild` gives it for the instrumented module. */
export function buildOf(bytes: Uint8Array): string {
  return sha256(bytes).toString("hex").slice(0, 16);
}

function waysOf(code: Code, pc: number): number[] | undefined {
  const index = code.pcs.indexOf(pc);
  if (index < 0 || code.opcode(index) !== OP.br_table) return undefined;
  const ways = new Map<number, number>();
  return code.instruction(index).values.map((label) => entryOf(ways, label, () => ways.size));
}

/** Reads only what a format asks for. */
export function detailsOf(given: ReportModule, access: SourceAccess = {}): ModuleDetails {
  const module = once(() => originalOf(given));
  const scanner = once(() => new Scanner(module()!, new Set()));
  const lines = once((): SourceLines | undefined => module() && readSourceLines(module()!, given.sourceMap));
  const switches = once(() => new Map(given.switches?.map(([fid, pc, ...ways]) => [`${fid} ${pc}`, ways])));
  const codeOf = memoised((fid: number) => {
    const position = fid - (module()?.imported.function.length ?? 0);
    return module()?.bodies[position] && scanner().scan(position);
  });
  return {
    file: given.file ?? given.name ?? (given.path && basename(given.path)),
    build: once(() => given.build ?? (module() && buildOf(given.bytes!))),
    functions: once(() => lines()?.functions() ?? given.functions),
    advice: () => (module() ? adviceOn(module()!) : given.advice),
    lineAt: (fid, pc) => lines()?.at(fid, pc),
    waysAt(fid, pc) {
      const code = codeOf(fid);
      return code ? waysOf(code, pc) : switches().get(`${fid} ${pc}`);
    },
    destinations(fid) {
      const code = codeOf(fid);
      return code && lines() && destinationsOf(code, (pc) => lines()!.at(fid, pc));
    },
    ...sourceDetails(given, access, (file) => (given.sourceMap ? lines()?.sourceText(file) : undefined)),
    disassemble(fid) {
      const code = codeOf(fid);
      return code && disassemble(code);
    },
  };
}
