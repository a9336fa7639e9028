// `--fail-under`: whether enough lines are covered.
import { diagnostic, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { byModule } from "../context.js";
import { prepareReport } from "../render.js";
import type { RunReport } from "../sum-runs.js";
import { withCommas } from "../value-text.js";
import { coverageOf, ownOrAll, totalsOf } from "./files.js";

/** Judges the files that `sources` names; without it the project's own, or all if none is. Nothing if they pass. */
export function checkCoverage(
  report: RunReport,
  leastPercent: number,
  sources?: readonly string[],
): Diagnostic[] {
  const { rows, context } = prepareReport(report.rows, report.modules, { sources });
  const { files, hasLines } = coverageOf(byModule(rows, context));
  const [covered, all] = totalsOf(sources?.length ? files : ownOrAll(files)).lines;
  if (!hasLines || all === 0) {
    const hint = "it needs `-p coverage` or `-p hotness`, and a module with source lines that has run";
    return [diagnostic("error", "--fail-under has no coverage of lines to judge", hint)];
  }
  if (100 * covered >= leastPercent * all) return [];
  // Rounded down, so that it never reads as the limit.
  const share = Math.floor((10_000 * covered) / all) / 100;
  const figures = `${withCommas(covered)} of ${withCommas(all)}`;
  return [
    diagnostic("error", `${share}% of the lines are covered (${figures}), which is under ${leastPercent}%`),
  ];
}
