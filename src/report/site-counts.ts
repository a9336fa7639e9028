import { isPerSite } from "./context.js";
import { entryOf } from "../image/grouping.js";
import type { Row } from "../image/row.js";
import { parseType } from "../image/type-text.js";
import { isAdditive, isBool, type Numeric } from "../image/values.js";

export interface SiteCount {
  readonly row: Row;
  readonly count: Numeric;
}

/** A number as a count of events: whole and not negative. */
export function asCount(value: Numeric): Numeric {
  if (!(value > 0) || value === Infinity) return 0;
  // As a `number`, 1e21 would print with an exponent.
  return typeof value === "number" && value < 1e21 ? Math.round(value) : BigInt(value);
}

/** The per-site numbers and bools, read as "how often did this run". */
export function siteCounts(rows: readonly Row[]): SiteCount[] {
  const counts: SiteCount[] = [];
  for (const row of rows) {
    if (!isPerSite(row)) continue;
    const type = parseType(row.type);
    if (isBool(type)) counts.push({ row, count: Number(row.value) });
    else if (isAdditive(type)) counts.push({ row, count: asCount(row.value as Numeric) });
  }
  return counts;
}

export function keepLargest(counts: Map<number, Numeric>, key: number, count: Numeric): void {
  if (count >= (counts.get(key) ?? 0)) counts.set(key, count);
}

export function hasSourceLine({ row }: SiteCount): boolean {
  // DWARF uses line 0 for code that belongs to no line.
  return Boolean(row.file && row.line);
}

/** By file and line. A line has many instructions and ran as often as its busiest one, not as their sum. */
export function lineCounts(sites: readonly SiteCount[]): Map<string, Map<number, Numeric>> {
  const files = new Map<string, Map<number, Numeric>>();
  for (const { row, count } of sites.filter(hasSourceLine)) {
    const lines = entryOf(files, row.file!, () => new Map());
    keepLargest(lines, row.line!, count);
  }
  return files;
}
