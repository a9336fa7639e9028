// Report rows as a page.
import { diagnostic } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import type { Row } from "../../state/row.js";
import { byModule, titleIn, type FormatContext } from "../context.js";
import { coverageOf } from "../coverage/files.js";
import { namelessNote } from "../names/origins.js";
import type { RunDescription } from "../run-description.js";
import { sectionsOf } from "../view/sections.js";
import { splitUse } from "../view/unused-sections.js";
import { pageCoverageOf } from "./coverage.js";
import { pageOf } from "./document.js";
import * as figures from "./figures.js";
import { latenciesOf } from "./latencies.js";
import { listingsOf } from "./listings.js";
import { EMPTY_PAGE, type ViewName } from "./page-data.js";
import { profilesOf } from "./profiles.js";
import { SourceFiles } from "./source-files.js";
import { tableOf } from "./tables.js";

export const pageRunsOf = (runs: readonly RunDescription[] = []): RunDescription[] =>
  JSON.parse(JSON.stringify(runs), (_, value) => (typeof value === "string" ? printable(value) : value));

export function* formatHtml(rows: readonly Row[], context: FormatContext): Iterable<string> {
  const [reports, files] = [byModule(rows, context), new SourceFiles()];
  const nameless = reports.flatMap(({ module, rows, context }) => {
    const note = namelessNote(rows, context);
    return note === undefined ? [] : [{ diagnostics: [diagnostic("warning", titleIn(module, note))] }];
  });
  const runs = pageRunsOf([...(context.runs ?? []), ...nameless]);
  const notes = runs.flatMap(({ diagnostics = [] }) => diagnostics.flatMap((each) => each.notes ?? []));
  for (const report of reports) files.mentionAllOf(report, notes.join("\n"));

  const { profiles, shown: profileRows } = profilesOf(reports, files);
  const { latencies, shown: latencyRows } = latenciesOf(reports);
  const shown = new Set([...profileRows, ...latencyRows]);
  const others = reports.map((report) => ({ ...report, rows: report.rows.filter((row) => !shown.has(row)) }));
  const sections = sectionsOf(others);
  const tables = sections.map(tableOf);
  // Whether a function was entered says nothing of its lines.
  const counted = others.map((report) => ({ ...report, rows: splitUse(report.rows).others }));
  const counts = coverageOf(counted);
  const coverage = pageCoverageOf(counts);
  const code = listingsOf(
    counted,
    files,
    (counts.hasLines ? counts : coverageOf(counted, true)).files,
    profiles,
  );

  // Counts of all code give coverage too, but are there to find what is hot.
  const asksWhatRan =
    counts.hasBranches || rows.some(({ type, fid }) => type === "bool" && fid !== undefined);
  const headline = [
    ...figures.latencyFigures(latencies),
    ...figures.profileFigures(profiles),
    ...(coverage && asksWhatRan ? figures.coverageFigures(coverage) : []),
    ...figures.scalarFigures(sections),
  ];
  const contents: [ViewName, number][] = [
    ["latency", latencies.length],
    ["profile", profiles.length],
    ["coverage", Number(!!coverage && asksWhatRan)],
    ["tables", tables.length],
    ["coverage", Number(!!coverage && !asksWhatRan)],
    ["code", code.listings.length],
  ];
  const programs = [...new Set(context.runs?.flatMap(({ program }) => program ?? []))];
  yield* pageOf({
    title: printable(context.title ?? (programs.length === 1 ? programs[0] : EMPTY_PAGE.title)),
    runs,
    notes: [],
    figures: (headline.length > 0 ? headline : figures.tableFigures(tables)).slice(0, figures.MOST_FIGURES),
    views: contents.flatMap(([view, size]) => (size > 0 ? [view] : [])),
    latencies,
    profiles,
    coverage,
    tables,
    ...code,
  });
}
