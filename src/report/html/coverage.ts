import { printable } from "../../diagnostics/render.js";
import { titleIn, type ModuleReport } from "../context.js";
import { totalsOf, type Coverage, type FileCoverage, type Ratio } from "../coverage/files.js";
import { fileGroups, measuresOf, pathOf } from "../view/coverage-sections.js";
import type { PageCoverage } from "./page-data.js";

export interface CoveredModule extends ModuleReport {
  readonly coverage: Coverage;
}

export function coverageTables({ module, coverage }: CoveredModule): PageCoverage[] {
  if (coverage.files.length === 0) return [];
  const measures = measuresOf(coverage);
  const ratiosOf = (files: readonly FileCoverage[]): Ratio[] => {
    const totals = totalsOf(files);
    return measures.map((name) => totals[name]);
  };
  return fileGroups(coverage).map(({ title, files }, position) => ({
    title: printable(titleIn(module, title[0].toUpperCase() + title.slice(1))),
    measures,
    totals: ratiosOf(files),
    files: files.map((file) => ({
      title: printable(titleIn(module, pathOf(file))),
      ratios: ratiosOf([file]),
      missedFunctions: file.functions.flatMap(({ name, line, count }) =>
        count > 0 ? [] : [[printable(name), line] as const],
      ),
    })),
    isFolded: position > 0,
  }));
}
