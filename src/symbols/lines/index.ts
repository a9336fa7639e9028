// From places in a module's code to its source, and back.
import type { WasmModule } from "../../wasm/module.js";
import { DebugInfo } from "../dwarf/index.js";
import { readUnits } from "./debug-info.js";
import { findDwarf, unlessDamaged } from "./dwarf.js";
import { fileTables, readLineRows } from "./line-program.js";
import { readSourceMap } from "./source-map.js";
import { LineTable, type Place, type Row, type SourceLine } from "./table.js";
import { VariableIndex, type StaticVariable, type Variable } from "./variables.js";

export { sourceMapUrl } from "./source-map.js";
export type { Place, SourceLine } from "./table.js";
export type { Slot, StaticVariable, Variable, VariableLocation, VariableType } from "./variables.js";

export interface SourceLines {
  /** Fastest when asked in ascending order. */
  at(fid: number, pc: number): SourceLine | undefined;
  /**
   * The instructions that start a statement on this line, or else on the next line that has any. `file` may
   * be the last parts of a path.
   */
  placesOf(file: string, line: number): Place[];
  /** Only DWARF has them. Those that an optimiser moves from place to place are left out. */
  variablesOf(fid: number): Variable[];
  /** The variables at fixed addresses: all, or those that were compiled together with a function. */
  staticVariables(fid?: number): readonly StaticVariable[];
  /** Where a function has set up its frame, if DWARF says so. */
  afterPrologue(fid: number): number | undefined;
  files(): ReadonlySet<string>;
  /** The text of a file, if a source map holds it. */
  sourceText(file: string): string | undefined;
  /** Functions, inlined calls and variables, which only DWARF has. */
  debugInfo(): DebugInfo | undefined;
}

const hasLines = (rows: readonly Row[]): boolean => rows.some(({ line }) => line > 0);

/** Reads the text of a source map, if one is given and sound, or else the module's DWARF. */
export function readSourceLines(module: WasmModule, sourceMap?: string): SourceLines | undefined {
  const dwarf = findDwarf(module);
  const units = dwarf ? readUnits(dwarf) : [];
  const map = sourceMap ? unlessDamaged(() => readSourceMap(module, sourceMap)) : undefined;
  const mapped = map?.rows ?? [];
  const rows = dwarf && !hasLines(mapped) ? readLineRows(dwarf, units) : mapped;
  if (!hasLines(rows)) return undefined;
  const table = new LineTable(module, rows);
  let variables: VariableIndex | undefined;
  const index = (): VariableIndex | undefined =>
    dwarf && (variables ??= new VariableIndex(module, dwarf, units));
  let info: DebugInfo | undefined;
  return {
    debugInfo: () => dwarf && (info ??= new DebugInfo(module, dwarf, units, fileTables(dwarf))),
    at: (fid, pc) => table.at(fid, pc),
    placesOf: (file, line) => table.placesOf(file, line),
    variablesOf: (fid) => index()?.variablesOf(fid) ?? [],
    staticVariables: (fid) => index()?.staticVariables(fid) ?? [],
    afterPrologue: (fid) => table.afterPrologue(fid),
    files: () => table.files(),
    sourceText: (file) => map?.texts.get(file),
  };
}
