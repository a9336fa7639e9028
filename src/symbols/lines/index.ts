// From places in a module's code to its source, and back.
import type { WasmModule } from "../../wasm/module.js";
import { DebugInfo } from "../dwarf/index.js";
import { functionsOfDwarf, functionsOfLines, type SourceFunction } from "../source-functions.js";
import { readGoLines } from "../go/lines.js";
import { readUnits } from "./debug-info.js";
import { findDwarf, unlessDamaged } from "./dwarf.js";
import { fileTables, readDroppedLines, readLineRows } from "./line-program.js";
import { readSourceMap } from "./source-map.js";
import { LineTable, type Place, type Row, type SourceLine } from "./table.js";

export { sourceMapUrl } from "./source-map.js";
export type { Place, SourceLine } from "./table.js";

export interface SourceLines {
  /** Fastest when asked in ascending order. */
  at(fid: number, pc: number): SourceLine | undefined;
  /**
   * The instructions that start a statement on this line, or else on the next line that has any. `file` may
   * be the last parts of a path.
   */
  placesOf(file: string, line: number): Place[];
  /** Where a function has set up its frame, if DWARF says so. */
  afterPrologue(fid: number): number | undefined;
  files(): ReadonlySet<string>;
  /** The text of a file, if a source map holds it. */
  sourceText(file: string): string | undefined;
  /** Functions, inlined calls and variables, which only DWARF has. */
  debugInfo(): DebugInfo | undefined;
  /** The source's name for a function, where a table other than DWARF has one. */
  nameOf(fid: number): string | undefined;
  /** It reads all of the debug information. */
  functions(): SourceFunction[];
}

const hasLines = (rows: readonly Row[]): boolean => rows.some(({ line }) => line > 0);

/** Reads the text of a source map, if one is given and sound, or else the module's DWARF, or else Go's table. */
export function readSourceLines(module: WasmModule, sourceMap?: string): SourceLines | undefined {
  const dwarf = findDwarf(module);
  const units = dwarf ? readUnits(dwarf) : [];
  const map = sourceMap ? unlessDamaged(() => readSourceMap(module, sourceMap)) : undefined;
  const mapped = map?.rows ?? [];
  const described = dwarf && !hasLines(mapped) ? readLineRows(dwarf, units) : mapped;
  const go = hasLines(described) ? undefined : readGoLines(module);
  const rows = go?.rows ?? described;
  if (!hasLines(rows)) return undefined;
  const table = new LineTable(module, rows);
  let info: DebugInfo | undefined;
  const debugInfo = (): DebugInfo | undefined =>
    dwarf && (info ??= new DebugInfo(module, dwarf, units, fileTables(dwarf)));
  return {
    debugInfo,
    nameOf: (fid) => go?.functions.get(fid)?.name,
    functions() {
      if (go) {
        return functionsOfLines(module, (fid) => {
          const { name, start } = go.functions.get(fid) ?? {};
          return start && { name, ...start };
        });
      }
      const declared =
        dwarf && rows !== mapped
          ? functionsOfDwarf(module, debugInfo()!, readDroppedLines(dwarf, units))
          : [];
      const known = new Set(
        declared.flatMap(({ copies }) => copies.filter(({ length }) => length === 1).flat()),
      );
      return [
        ...declared,
        ...functionsOfLines(module, (fid) => (known.has(fid) ? undefined : table.firstLineOf(fid))),
      ];
    },
    at: (fid, pc) => table.at(fid, pc),
    placesOf: (file, line) => table.placesOf(file, line),
    afterPrologue: (fid) => table.afterPrologue(fid),
    files: () => table.files(),
    sourceText: (file) => map?.texts.get(file),
  };
}
