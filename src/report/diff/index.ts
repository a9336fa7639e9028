// The comparison of two reports, as data and in each of its formats.
import { printable } from "../../diagnostics/render.js";
import type { Row } from "../../state/row.js";
import type { ReportContext } from "../context.js";
import { pageOf } from "../html/document.js";
import { MOST_FIGURES } from "../html/figures.js";
import { EMPTY_PAGE, type PageProfile } from "../html/page-data.js";
import { comparedProfile } from "../html/profiles.js";
import { pageRunsOf } from "../html/report.js";
import { tableOf } from "../html/tables.js";
import { inertJson } from "../json-value.js";
import { parseSavedReport } from "../json.js";
import { isDrawable } from "../stacks.js";
import type { RunReport } from "../sum-runs.js";
import { rowLimit, sectionsText } from "../table/table.js";
import { withCommas } from "../value-text.js";
import { compare, type Comparison, type Diff } from "./comparison.js";
import { markdownOf } from "./markdown.js";
import { diffSections, growthText, isComparable } from "./sections.js";

export type { Change, Diff } from "./comparison.js";

/** The text of a JSON report, its rows, or what has those, as the result of a run does. */
export type ComparedReport = string | readonly Row[] | (Pick<RunReport, "rows"> & Partial<RunReport>);

function reportOf(given: ComparedReport, label: string): RunReport {
  if (typeof given === "string") return parseSavedReport(given, label);
  return "rows" in given ? { rows: given.rows, modules: given.modules ?? [] } : { rows: given, modules: [] };
}

const withoutProfiles = ({ version, totals, functions, entries, coverage }: Comparison): Diff => ({
  version,
  totals,
  functions,
  entries,
  coverage,
});

/** Compares the reports of two builds: their totals, and their functions by the names that the source gives them. */
export const diff = (old: ComparedReport, now: ComparedReport): Diff =>
  withoutProfiles(compare(reportOf(old, "the old report"), reportOf(now, "the new report")));

/** As in a report, a number that JSON cannot hold is a string. */
const asJson = (_: string, value: unknown): unknown =>
  typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;

/** One change on each line, for grep. */
function* jsonOf(comparison: Comparison): Iterable<string> {
  const { version, ...lists } = withoutProfiles(comparison);
  yield `{"version":${version}`;
  for (const [name, list] of Object.entries(lists))
    yield `,\n"${name}":[${list.map((each) => `\n${inertJson(JSON.stringify(each, asJson))}`).join()}]`;
  yield "}\n";
}

/** The old build has a graph too, since the new one has no frame for what is gone. */
function profilesOf({ name, old, new: now }: Comparison["profiles"][number]): PageProfile[] {
  return [
    ...(now.some(isDrawable) ? [comparedProfile(name, "new", now, old)] : []),
    ...(old.some(isDrawable) ? [comparedProfile(name, "old", old, now)] : []),
  ];
}

function htmlOf(comparison: Comparison, { title = "whamm diff", runs }: ReportContext): Iterable<string> {
  const profiles = comparison.profiles.flatMap(profilesOf);
  const figures = comparison.totals.filter(isComparable).map((total) => ({
    label: printable(total.name),
    value: growthText(total) || "no change",
    detail: `${withCommas(total.old)} → ${withCommas(total.new)}`,
  }));
  return pageOf({
    ...EMPTY_PAGE,
    title: printable(title),
    runs: pageRunsOf(runs),
    figures: figures.slice(0, MOST_FIGURES),
    views: profiles.length > 0 ? ["tables", "profile"] : ["tables"],
    profiles,
    tables: diffSections(comparison).map(tableOf),
  });
}

export const DIFF_WRITERS = {
  table: (comparison, context) => sectionsText(diffSections(comparison), context),
  markdown: (comparison, context) => markdownOf(diffSections(comparison), rowLimit(context)),
  json: jsonOf,
  html: htmlOf,
} satisfies Record<string, (comparison: Comparison, context: ReportContext) => Iterable<string>>;
