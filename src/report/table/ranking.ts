import { printable } from "../../diagnostics/render.js";
import type { ReportContext } from "../context.js";
import { percent, withCommas } from "../value-text.js";
import type { Cell, Column, Section } from "../view/section.js";
import { pad, shorten, textWidth } from "./cells.js";

export const INDENT = "  ";
const GAP = "  ";
const BAR_WIDTH = { least: 8, most: 24 };
const NARROWEST_TEXT = 12;
/** Where nothing is shortened, a longer name overflows, so that it does not widen every line. */
const WIDEST_PADDING = 80;
const [RED, PLAIN] = ["\x1b[1;31m", "\x1b[0m"];
const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

export function cellText(cell: Cell, kind: Column["kind"]): string {
  if (cell === undefined) return "-";
  if (typeof cell === "string") return printable(cell);
  if (kind === "fraction") return percent(Number(cell));
  return kind === "id" ? String(cell) : withCommas(cell);
}

function isText({ kind }: Column): boolean {
  return kind === "text" || kind === "path" || kind === "missed";
}

function bar(fraction: number, width: number): string {
  if (!(fraction > 0)) return "";
  const eighths = Math.max(1, Math.round(Math.min(1, fraction) * width * 8));
  return "█".repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}

function lineWidth(widths: readonly number[]): number {
  return widths.reduce((sum, width) => sum + width + GAP.length, INDENT.length - GAP.length);
}

/** Narrows the widest text columns until the line fits. Numbers are never cut. */
function fit(widths: readonly number[], columns: readonly Column[], room: number): number[] {
  const capped = (cap: number): number[] =>
    widths.map((width, index) => (isText(columns[index]) ? Math.min(width, cap) : width));
  let cap = Math.min(room, Math.max(...widths));
  while (cap > NARROWEST_TEXT && lineWidth(capped(cap)) > room) cap--;
  return capped(Math.max(cap, NARROWEST_TEXT));
}

/** The first `shown` rows under their heading, with shares and bars. */
export function* rankingLines(
  section: Section,
  shown: number,
  { columns: terminalWidth, colour }: ReportContext,
): Iterable<string> {
  const { lead } = section;
  const rows = section.rows.slice(0, shown);
  const total = lead?.total === undefined ? undefined : Number(lead.total);
  const sizeOf = (row: readonly Cell[]): number => (lead ? Number(row[lead.column]) : 0);
  const columns: Column[] = [...section.columns];
  if (total) columns.push({ title: "share", kind: "fraction" });
  // Called twice for each row, which is cheaper than keeping the text of a million rows.
  const textsOf = (row: readonly Cell[]): string[] =>
    (total ? [...row, row[lead!.column] === undefined ? undefined : sizeOf(row) / total] : row).map(
      (cell, index) => cellText(cell, columns[index].kind),
    );

  const titles = columns.map(({ title }) => printable(title));
  const needed = titles.map(textWidth);
  let largest = lead && columns[lead.column].kind === "fraction" ? 1 : 0;
  for (const row of rows) {
    textsOf(row).forEach((text, index) => (needed[index] = Math.max(needed[index], textWidth(text))));
    if (Number.isFinite(sizeOf(row))) largest = Math.max(largest, sizeOf(row));
  }
  const widths = terminalWidth
    ? fit(needed, columns, terminalWidth - (lead ? GAP.length + BAR_WIDTH.least : 0))
    : needed.map((width) => Math.min(width, WIDEST_PADDING));
  const barWidth = Math.min(BAR_WIDTH.most, (terminalWidth || Infinity) - lineWidth(widths) - GAP.length);

  function line(texts: readonly string[], drawn: string): string {
    const cells = texts.map((text, index) => {
      const [column, width] = [columns[index], widths[index]];
      if (!isText(column)) return pad(text, width, "right");
      const cut = column.kind === "path" ? "start" : "middle";
      const shown = terminalWidth ? shorten(text, width, cut) : text;
      const cell = pad(shown, width, "left");
      const standsOut = colour && column.kind === "missed" && texts !== titles && shown;
      return standsOut ? RED + shown + PLAIN + cell.slice(shown.length) : cell;
    });
    return `${(INDENT + [...cells, drawn].join(GAP)).trimEnd()}\n`;
  }

  yield line(titles, "");
  for (const row of rows) yield line(textsOf(row), barWidth > 0 ? bar(sizeOf(row) / largest, barWidth) : "");
}
