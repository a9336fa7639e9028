// The lines, branches and functions of each source file, as all formats show them.
import { entryOf, groupBy } from "../../state/grouping.js";
import { addExactly, compareValues, type Numeric } from "../../state/values.js";
import type { ModuleReport } from "../context.js";
import { coverageCounts, hasSourceLine, lineCounts, siteCounts } from "../site-counts.js";
import { mergeCopies, splitBranches } from "./branches.js";
import { functionCounts, type FunctionCount } from "./functions.js";
import { mergeFiles } from "./merging.js";

export interface FileCoverage {
  readonly file: string;
  /** Its path from the current folder, if it lies there. */
  readonly ownPath?: string;
  readonly lines: Map<number, Numeric>;
  /** By line: for each branch, how often it went each way. */
  readonly branches: Map<number, (readonly Numeric[])[]>;
  readonly functions: FunctionCount[];
  /** Those that have code of it. */
  readonly modules: readonly ModuleReport[];
}

export interface Coverage {
  /** Those under the current folder come first. */
  readonly files: readonly FileCoverage[];
  /** False if only branches were counted, and so only their lines are known. */
  readonly hasLines: boolean;
  readonly hasBranches: boolean;
}

export type Ratio = readonly [hit: number, found: number];

export interface Totals {
  readonly lines: Ratio;
  readonly branches: Ratio;
  readonly functions: Ratio;
}

export const pathOf = ({ ownPath, file }: FileCoverage): string => ownPath ?? file;

export function ratioOf(counts: readonly Numeric[]): Ratio {
  return [counts.filter((count) => count > 0).length, counts.length];
}

/** The project's own files, or all if none is. */
export function ownOrAll(files: readonly FileCoverage[]): readonly FileCoverage[] {
  const own = files.filter(({ ownPath }) => ownPath !== undefined);
  return own.length > 0 ? own : files;
}

export function totalsOf(files: readonly FileCoverage[]): Totals {
  return {
    lines: ratioOf(files.flatMap(({ lines }) => [...lines.values()])),
    branches: ratioOf(files.flatMap(({ branches }) => [...branches.values()].flat(2))),
    functions: ratioOf(files.flatMap(({ functions }) => functions.map(({ count }) => count))),
  };
}

function byOwnThenName(left: FileCoverage, right: FileCoverage): number {
  const order = Number(left.ownPath === undefined) - Number(right.ownPath === undefined);
  return order || (left.file < right.file ? -1 : 1);
}

function moduleCoverage(report: ModuleReport, takesAnyCounter: boolean): Coverage {
  const { rows, context } = report;
  const { branches, others } = splitBranches(rows, context);
  const sites = coverageCounts(others);
  // Where another counter is 0, the line may still have run.
  const counts = lineCounts(
    takesAnyCounter && sites.length === 0 ? siteCounts(others).filter(({ count }) => count > 0) : sites,
  );
  const files = new Map<string, FileCoverage>();
  const coverageAt = (file: string): FileCoverage =>
    entryOf(files, file, () => ({
      file,
      ownPath: context.ownPath?.(file),
      lines: counts.get(file) ?? new Map(),
      branches: new Map(),
      functions: [],
      modules: [report],
    }));
  /** For a line that is known to have run, or to have code, other than by its own sites. */
  const noteLine = (file: string, line: number, count: Numeric): void => {
    const { lines } = coverageAt(file);
    if (!lines.get(line)) lines.set(line, count);
  };

  for (const file of counts.keys()) coverageAt(file);
  const located = branches.length > 0 ? mergeCopies(branches.filter(hasSourceLine), context) : [];
  for (const { row, ways } of located) {
    entryOf(coverageAt(row.file!).branches, row.line!, () => []).push(ways);
    noteLine(row.file!, row.line!, ways.reduce(addExactly));
  }
  const ran = (file: string, line: number): boolean => (counts.get(file)?.get(line) ?? 0) > 0;
  for (const each of counts.size > 0 ? functionCounts(sites, context, ran) : []) {
    coverageAt(each.file).functions.push(each);
    // As in gcov, a function's own line counts its entries.
    noteLine(each.file, each.line, each.count);
    for (const line of each.droppedLines ?? []) noteLine(each.file, line, 0);
  }
  return { files: [...files.values()], hasLines: counts.size > 0, hasBranches: located.length > 0 };
}

/**
 * Of all modules together, so that a file which several were built from stands once. With `takesAnyCounter`, a module
 * that has no counts of all its code gives those of its other counters, which can shade a line but are no coverage.
 */
export function coverageOf(reports: readonly ModuleReport[], takesAnyCounter = false): Coverage {
  const all = reports.map((report) => moduleCoverage(report, takesAnyCounter));
  const byPath = groupBy(
    all.flatMap(({ files }) => files),
    pathOf,
  );
  const files = [...byPath.values()].map(mergeFiles).sort(byOwnThenName);
  for (const { functions } of files)
    functions.sort((left, right) => left.line - right.line || compareValues(left.name, right.name));
  return {
    files,
    hasLines: all.some(({ hasLines }) => hasLines),
    hasBranches: all.some(({ hasBranches }) => hasBranches),
  };
}

/** The name of the module that these files belong to, if that is just one. */
export function onlyModuleOf(files: readonly FileCoverage[]): string | undefined {
  const names = new Set(files.flatMap(({ modules }) => modules.map(({ module }) => module)));
  return names.size === 1 ? [...names][0] : undefined;
}

/** `3-5,9`: lines without code do not part a stretch. */
export function missedLines({ lines }: FileCoverage): string {
  const stretches: [number, number][] = [];
  let isOpen = false;
  for (const [line, count] of [...lines].sort(([left], [right]) => left - right)) {
    if (!(count > 0)) {
      if (isOpen) stretches.at(-1)![1] = line;
      else stretches.push([line, line]);
    }
    isOpen = !(count > 0);
  }
  return stretches.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join();
}

/** The lines that ran, and where a branch has a way that it never went. */
export function partialLines({ lines, branches }: FileCoverage): number[] {
  return [...branches]
    .filter(([line, each]) => lines.get(line)! > 0 && each.flat().some((count) => !(count > 0)))
    .map(([line]) => line)
    .sort((left, right) => left - right);
}
