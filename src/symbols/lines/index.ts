// From places in a module's code to its source, and back.
import type { WasmModule } from "../../wasm/module.js";
import { unlessDamaged } from "../../wasm/reader.js";
import { DebugInfo } from "../dwarf/index.js";
import { functionsOfDwarf, functionsOfLines, type SourceFunction } from "../source-functions.js";
import { readGoLines, type GoLines } from "../go/lines.js";
import { memoised } from "../memoised.js";
import { readUnits, type Unit } from "./debug-info.js";
import { findDwarf } from "./dwarf.js";
import { LinePrograms, programOf } from "./line-program.js";
import { joinPath, sharesSuffix } from "./paths.js";
import { readSourceMap } from "./source-map.js";
import { LineTable, type Place, type Row, type SourceLine } from "./table.js";

export type { Place, SourceLine } from "./table.js";

export interface SourceLines {
  /** Fastest when asked in ascending order. */
  at(fid: number, pc: number): SourceLine | undefined;
  /** The same for the instructions of one function. It reads no more than the lines of that function's unit. */
  within(fid: number): (pc: number) => SourceLine | undefined;
  /**
   * The instructions that start a statement on this line, or else on the next line that has any. `file` may
   * be the last parts of a path.
   */
  placesOf(file: string, line: number): Place[];
  /** The lines of that file on which a statement starts, in ascending order. */
  linesOf(file: string): number[];
  /** Where a function has set up its frame, if DWARF says so. */
  afterPrologue(fid: number): number | undefined;
  files(): ReadonlySet<string>;
  /** The text of a file, if a source map holds it. */
  sourceText(file: string): string | undefined;
  /** Functions, inlined calls and variables, which only DWARF has. */
  debugInfo(): DebugInfo | undefined;
  /** The source's name for a function, where a table other than DWARF has one. */
  nameOf(fid: number): string | undefined;
  /** What the table of a Go program says. */
  readonly go?: GoLines;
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
  const programs = dwarf && new LinePrograms(dwarf, units);
  const isDescribed = !hasLines(mapped) && programs?.all.some((each) => hasLines(programs.rowsOf([each])));
  const described = isDescribed ? programs : undefined;
  const go = described || hasLines(mapped) ? undefined : readGoLines(module);
  if (!described && !go && !hasLines(mapped)) return undefined;
  let [whole, info]: [LineTable?, DebugInfo?] = [];
  const table = (): LineTable =>
    (whole ??= new LineTable(module, described?.rowsOf(described.all) ?? go?.rows() ?? mapped));
  const debugInfo = (): DebugInfo | undefined =>
    dwarf && (info ??= new DebugInfo(module, dwarf, units, (unit) => programs!.filesOf(programOf(unit))));
  const tableOfUnit = memoised((unit: Unit) => new LineTable(module, described!.rowsOf([programOf(unit)])));
  const tableAround = (fid: number): LineTable => {
    const unit = described && !whole ? debugInfo()!.functionOf(fid)?.entry.unit : undefined;
    return unit ? tableOfUnit(unit) : table();
  };
  const tableNaming = memoised((file: string): LineTable => {
    if (!described || whole) return table();
    const names = (each: number): boolean =>
      described.filesOf(each).some((path) => path && sharesSuffix(path, file));
    return new LineTable(module, described.rowsOf(described.all.filter(names)));
  });
  return {
    debugInfo,
    go,
    nameOf: (fid) => go?.functions.get(fid)?.name,
    functions() {
      if (go) {
        return functionsOfLines(module, (fid) => {
          const { name, start } = go.functions.get(fid) ?? {};
          return start && { name, ...start };
        });
      }
      const declared = described ? functionsOfDwarf(module, debugInfo()!, described.droppedLines()) : [];
      const known = new Set(
        declared.flatMap(({ copies }) => copies.filter(({ length }) => length === 1).flat()),
      );
      return [
        ...declared,
        ...functionsOfLines(module, (fid) => (known.has(fid) ? undefined : table().firstLineOf(fid))),
      ];
    },
    at: (fid, pc) => (go ?? table()).at(fid, pc),
    within(fid) {
      const around = go ?? tableAround(fid);
      return (pc) => around.at(fid, pc);
    },
    placesOf: (file, line) => tableNaming(joinPath(file)).placesOf(file, line),
    linesOf: (file) => tableNaming(joinPath(file)).linesOf(file),
    afterPrologue: (fid) => tableAround(fid).afterPrologue(fid),
    files: () => table().files(),
    sourceText: (file) => map?.texts.get(file),
  };
}
