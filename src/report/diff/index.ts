// The comparison of two reports, as data and in each of its formats.
import { printable } from "../../diagnostics/render.js";
import type { Row } from "../../image/row.js";
import type { ReportContext } from "../context.js";
import { pageOf, tableOf } from "../html/document.js";
import { flameOf } from "../html/flames.js";
import type { PageFlame } from "../html/page-data.js";
import { inertJson } from "../json-value.js";
import { parseSavedReport } from "../json.js";
import { isDrawable } from "../stacks.js";
import type { RunReport } from "../sum-runs.js";
import { rowLimit, sectionsText } from "../table/table.js";
import { compare, type Comparison, type Diff } from "./comparison.js";
import { markdownOf } from "./markdown.js";
import { diffSections } from "./sections.js";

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
function flamesOf({ name, ...sides }: Comparison["profiles"][number]): PageFlame[] {
  const [old, now] = [sides.old, sides.new].map((stacks) => ({ name, stacks: stacks.filter(isDrawable) }));
  return [
    { ...flameOf(now, old), title: `${printable(name)} in the new build`, side: "new" as const },
    { ...flameOf(old, now), title: `${printable(name)} in the old build`, side: "old" as const },
  ].filter(({ frames }) => frames.length > 1);
}

function htmlOf(comparison: Comparison, { title = "whamm diff" }: ReportContext): Iterable<string> {
  const flames = comparison.profiles.flatMap(flamesOf);
  const tables = diffSections(comparison).map((section, at) => tableOf({ ...section, isSummary: at < 2 }));
  return pageOf({ title: printable(title), coverage: [], flames, tables, listings: [], listingNotes: [] });
}

export const DIFF_WRITERS = {
  table: (comparison, context) => sectionsText(diffSections(comparison), context),
  markdown: (comparison, context) => markdownOf(diffSections(comparison), rowLimit(context)),
  json: jsonOf,
  html: htmlOf,
} satisfies Record<string, (comparison: Comparison, context: ReportContext) => Iterable<string>>;
