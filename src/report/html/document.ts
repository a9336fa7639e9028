import { printable } from "../../diagnostics/render.js";
import { byModule, type FormatContext } from "../context.js";
import { coverageOf } from "../coverage/files.js";
import { entryOf } from "../../image/grouping.js";
import type { Row } from "../../image/row.js";
import { profilesOf } from "../stacks.js";
import type { Section } from "../view/section.js";
import { notesOf, sectionsOf } from "../view/sections.js";
import { coverageTables } from "./coverage.js";
import { flameOf } from "./flames.js";
import { listingsOf } from "./listings.js";
import { pageNumber, type PageData, type PageTable } from "./page-data.js";
import { PAGE_SCRIPT } from "./page/script.js";
import { PAGE_STYLE } from "./page/style.js";

// No text of the report is ever part of the markup: the script sets it as text, from the JSON.
const OPENING = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>whamm report</title>
<style>${PAGE_STYLE}</style>
<body>
<noscript>This report needs JavaScript. It uses no network.</noscript>
<script id="report-data" type="application/json">`;

const CLOSING = `</script>
<script>${PAGE_SCRIPT}</script>
</html>
`;

export function tableOf(section: Section): PageTable {
  const { kind, title, columns, lead } = section;
  // Thousands of sites share one function's name.
  const indexes = new Map<string, number>();
  const rows = section.rows.map((row) =>
    row.map((cell, column) => {
      if (cell === undefined) return null;
      if (typeof cell !== "string") return pageNumber(cell);
      const isText = columns[column].kind === "text" || columns[column].kind === "path";
      return isText ? entryOf(indexes, cell, () => indexes.size) : printable(cell);
    }),
  );
  return {
    title: printable(title) || "Variables",
    columns: columns.map(({ title, kind }) => ({ title: printable(title), kind })),
    rows,
    texts: [...indexes.keys()].map(printable),
    lead: lead?.column,
    total: lead?.total === undefined ? undefined : Number(lead.total),
    isHistogram: kind === "histogram",
    isSummary: section.isSummary,
    notes: notesOf(section).map(printable),
  };
}

function isCompound(value: unknown): boolean {
  return typeof value === "object" && value !== null;
}

/** JSON in small pieces. Without `<`, nothing in it can end its script element. */
function* inertJson(value: unknown): Iterable<string> {
  const isList = Array.isArray(value);
  const isSmall = isList ? value.length < 100 && !value.some(isCompound) : !isCompound(value);
  if (isSmall) return yield JSON.stringify(value).replaceAll("<", "\\u003c");
  yield isList ? "[" : "{";
  let separator = "";
  for (const [key, item] of isList ? value.entries() : Object.entries(value as object)) {
    if (item === undefined) continue;
    yield isList ? separator : `${separator}"${key}":`;
    yield* inertJson(item);
    separator = ",";
  }
  yield isList ? "]" : "}";
}

export function* pageOf(data: PageData): Iterable<string> {
  yield OPENING;
  yield* inertJson(data);
  yield CLOSING;
}

export function* formatHtml(rows: readonly Row[], context: FormatContext): Iterable<string> {
  const profiles = profilesOf(rows, context).filter(({ stacks }) => stacks.length > 0);
  const reports = byModule(rows, context);
  const coverage = coverageOf(reports);
  yield* pageOf({
    title: printable(context.title ?? "whamm report"),
    coverage: coverageTables(coverage),
    flames: profiles.map((profile) => flameOf(profile)),
    tables: sectionsOf(reports).map(tableOf),
    ...listingsOf(reports, (coverage.hasLines ? coverage : coverageOf(reports, true)).files),
  });
}
