import { printable } from "../../diagnostics/render.js";
import { entryOf } from "../../state/grouping.js";
import type { Section } from "../view/section.js";
import { notesOf } from "../view/sections.js";
import { holdsText, pageNumber, type PageTable } from "./page-data.js";

export function tableOf(section: Section): PageTable {
  const { kind, title, columns, lead } = section;
  // Thousands of sites share one function's name.
  const indexes = new Map<string, number>();
  const rows = section.rows.map((row) =>
    row.map((cell, column) => {
      if (cell === undefined) return null;
      if (holdsText(columns[column])) return entryOf(indexes, String(cell), () => indexes.size);
      return typeof cell === "string" ? printable(cell) : pageNumber(cell);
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
    notes: notesOf(section).map(printable),
  };
}
