import { printable } from "../../diagnostics/render.js";
import { pathOf, totalsOf, type Coverage } from "../coverage/files.js";
import { measuresOf } from "../view/coverage-sections.js";
import type { PageCoverage } from "./page-data.js";

export function pageCoverageOf(coverage: Coverage): PageCoverage | undefined {
  if (coverage.files.length === 0) return undefined;
  const measures = measuresOf(coverage);
  const files = coverage.files.map((file) => {
    const totals = totalsOf([file]);
    return {
      title: printable(pathOf(file)),
      isOwn: file.ownPath !== undefined,
      ratios: measures.map((name) => totals[name]),
      missedFunctions: file.functions.flatMap(({ name, line, count }) =>
        count > 0 ? [] : [[printable(name), line] as const],
      ),
    };
  });
  return { measures, files };
}
