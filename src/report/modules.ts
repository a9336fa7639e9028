// What the modules themselves add to the rows of a report.
import { withDebugFile, type DebugFiles } from "../symbols/debug-file.js";
import { readSourceLines, type SourceLines } from "../symbols/lines/index.js";
import { HOST_EXPORT } from "../image/exports.js";
import { disassemble } from "../wasm/disassemble.js";
import { scanModule, type ScannedModule } from "../wasm/input.js";
import { findExport, readModule, type WasmModule } from "../wasm/module.js";
import type { ModuleDetails } from "./context.js";

export interface ReportModule extends DebugFiles {
  /** The `module` of its rows. Rows without one belong to the first module. */
  readonly name?: string;
  /** The binary, as it was before it was instrumented. */
  readonly bytes?: Uint8Array;
}

function once<T>(compute: () => T): () => T {
  let known: { value: T } | undefined;
  return () => (known ??= { value: compute() }).value;
}

/** Rows name places in the original module, so an instrumented one has nothing to say of them. */
export function originalOf({ bytes, debugFile }: ReportModule): WasmModule | undefined {
  const module = bytes && readModule(bytes);
  const isOriginal = module && findExport(module, HOST_EXPORT.snapshot, "function") === undefined;
  return isOriginal ? withDebugFile(module, debugFile) : undefined;
}

/** Reads only what a format asks for. */
export function detailsOf(given: ReportModule, readSource: ModuleDetails["readSource"]): ModuleDetails {
  const module = once(() => originalOf(given));
  const scanned = once(
    (): ScannedModule | undefined => module() && scanModule(given.bytes!, given.name ?? "the module"),
  );
  const lines = once((): SourceLines | undefined => module() && readSourceLines(module()!, given.sourceMap));
  return {
    readSource: (file) => (given.sourceMap ? lines()?.sourceText(file) : undefined) ?? readSource?.(file),
    disassemble(fid) {
      const code = scanned()?.functions[fid - module()!.imported.function.length];
      return code && disassemble(code);
    },
  };
}
