import { printable } from "../../diagnostics/render.js";
import { byModule, type FormatContext, type ReportContext } from "../context.js";
import type { Row } from "../../state/row.js";
import { counted } from "../value-text.js";
import type { Section } from "../view/section.js";
import { coverageSections } from "../view/coverage-sections.js";
import { notesOf, sectionsOf } from "../view/sections.js";
import { cellText, INDENT, rankingLines } from "./ranking.js";
import { pad, textWidth } from "./cells.js";

const DEFAULT_LIMIT = 20;
const HISTOGRAM_WIDTH = { least: 10, most: 52 };
const HOW_TO_SEE_ALL = "`--limit 0` shows all";

function widest(texts: readonly string[]): number {
  return texts.reduce((width, text) => Math.max(width, textWidth(text)), 0);
}

function* scalarLines({ rows }: Section): Iterable<string> {
  const names = rows.map(([name]) => cellText(name, "text"));
  const values = rows.map(([, value]) => cellText(value, "number"));
  const isNumber = (index: number): boolean => typeof rows[index][1] !== "string";
  const [nameWidth, numberWidth] = [widest(names), widest(values.filter((_, index) => isNumber(index)))];
  for (const [index, name] of names.entries()) {
    yield `${pad(name, nameWidth, "left")}  ${pad(values[index], numberWidth, "right")}\n`;
  }
}

function* histogramLines({ rows }: Section, terminalWidth?: number): Iterable<string> {
  const labels = rows.map(([label]) => String(label));
  const counts = rows.map(([, count]) => cellText(count, "amount"));
  const largest = Math.max(1, ...rows.map(([, count]) => Number(count)));
  const [labelWidth, countWidth] = [widest(labels), widest(counts)];
  for (const [index, [, count]] of rows.entries()) {
    const start = `${INDENT}${labels[index].padEnd(labelWidth)}  ${counts[index].padStart(countWidth)} |`;
    const room = (terminalWidth || Infinity) - start.length - "|".length;
    const width = Math.max(HISTOGRAM_WIDTH.least, Math.min(HISTOGRAM_WIDTH.most, room));
    yield `${start}${"@".repeat(Math.floor((width * Number(count)) / largest)).padEnd(width)}|\n`;
  }
}

function* sectionLines(section: Section, limit: number, terminal: ReportContext): Iterable<string> {
  const { kind, title, rows } = section;
  if (title) yield `${printable(title)}\n`;
  if (kind === "scalars") return yield* scalarLines(section);
  if (kind === "histogram") yield* histogramLines(section, terminal.columns);
  else if (rows.length > 0) {
    yield* rankingLines(section, limit, terminal);
    if (rows.length > limit)
      yield `${INDENT}… ${counted(rows.length - limit, "more row")}; ${HOW_TO_SEE_ALL}\n`;
  }
  for (const note of notesOf(section)) yield `${INDENT}${printable(note)}\n`;
}

export const rowLimit = ({ limit = DEFAULT_LIMIT }: ReportContext): number => limit || Infinity;

export function* sectionsText(sections: readonly Section[], context: ReportContext): Iterable<string> {
  const limit = rowLimit(context);
  let separator = "";
  if (context.title && sections.length > 0) {
    yield `${printable(context.title)}\n`;
    separator = "\n";
  }
  // A `hist` in a probe gives a histogram for each site, so these count against the limit too.
  let histograms = 0;
  for (const section of sections) {
    if (section.kind === "histogram" && ++histograms > limit) continue;
    yield separator;
    yield* sectionLines(section, limit, context);
    separator = "\n";
  }
  if (histograms > limit) yield `\n… ${counted(histograms - limit, "more histogram")}; ${HOW_TO_SEE_ALL}\n`;
}

export function formatTable(rows: readonly Row[], context: FormatContext): Iterable<string> {
  const reports = byModule(rows, context);
  return sectionsText([...coverageSections(reports), ...sectionsOf(reports)], context);
}
