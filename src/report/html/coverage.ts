import { printable } from "../../diagnostics/render.js";
import { titleIn } from "../context.js";
import {
  onlyModuleOf,
  pathOf,
  totalsOf,
  type Coverage,
  type FileCoverage,
  type Ratio,
} from "../coverage/files.js";
import { fileGroups, measuresOf } from "../view/coverage-sections.js";
import type { PageCoverage } from "./page-data.js";

/** That of its listing too. */
export const fileTitle = (file: FileCoverage): string => titleIn(onlyModuleOf([file]), pathOf(file));

export function coverageTables(coverage: Coverage): PageCoverage[] {
  if (coverage.files.length === 0) return [];
  const measures = measuresOf(coverage);
  const ratiosOf = (files: readonly FileCoverage[]): Ratio[] => {
    const totals = totalsOf(files);
    return measures.map((name) => totals[name]);
  };
  return fileGroups(coverage).map(({ title, files }, position) => ({
    title: printable(titleIn(onlyModuleOf(coverage.files), title[0].toUpperCase() + title.slice(1))),
    measures,
    totals: ratiosOf(files),
    files: files.map((file) => ({
      title: printable(fileTitle(file)),
      ratios: ratiosOf([file]),
      missedFunctions: file.functions.flatMap(({ name, line, count }) =>
        count > 0 ? [] : [[printable(name), line] as const],
      ),
    })),
    isFolded: position > 0,
  }));
}
