import { isPerSite } from "./context.js";
import { entryOf, groupBy, groupByAll } from "../state/grouping.js";
import type { Row } from "../state/row.js";
import { parseType } from "../state/type-text.js";
import { addExactly, isAdditive, isBool, type Numeric } from "../state/values.js";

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

const ON_BLOCKS = /:(block|run):/;
/** Nearly every line of code has one of these, and they are of no interest by themselves. */
const ON_FILLER = /:opcode:(local\.\w+|global\.\w+|\w+\.const|nop)\b/;

/** Rows do not tell the rule of their probe, but the events that it matched do. */
function isOnAllCode(sites: readonly SiteCount[]): boolean {
  const labels = [...new Set(sites.map(({ row }) => row.probe ?? ""))];
  const fillers = labels.filter((label) => ON_FILLER.test(label));
  // `coverage` leaves out `end`, so in a tiny module it may have no other event.
  const hasOthers = fillers.length < labels.length || sites[0].row.name === "covered";
  return labels.some((label) => ON_BLOCKS.test(label)) || (fillers.length > 0 && hasOthers);
}

/** Those of variables at every instruction or block. One at each loop or call says nothing of the lines between. */
export function coverageCounts(rows: readonly Row[]): SiteCount[] {
  const variables = groupByAll(siteCounts(rows), ({ row }) => [row.script, row.name, row.type]);
  return variables.filter(isOnAllCode).flat();
}

export function keepLargest(counts: Map<number, Numeric>, key: number, count: Numeric): void {
  if (count >= (counts.get(key) ?? 0)) counts.set(key, count);
}

export function hasSourceLine({ row }: { readonly row: Row }): boolean {
  // DWARF uses line 0 for code that belongs to no line.
  return Boolean(row.file && row.line);
}

/**
 * By file and line. In one function a line ran as often as its busiest instruction. Its copies in several
 * functions add up, unless they only say yes or no.
 */
export function lineCounts(sites: readonly SiteCount[]): Map<string, Map<number, Numeric>> {
  const files = new Map<string, Map<number, Numeric>>();
  const areFlags = sites.every(({ row }) => typeof row.value === "boolean");
  for (const inFunction of groupBy(sites.filter(hasSourceLine), ({ row }) => row.fid).values()) {
    for (const [file, own] of groupBy(inFunction, ({ row }) => row.file!)) {
      const largest = new Map<number, Numeric>();
      for (const { row, count } of own) keepLargest(largest, row.line!, count);
      const lines = entryOf(files, file, () => new Map<number, Numeric>());
      for (const [line, count] of largest) {
        if (areFlags) keepLargest(lines, line, count);
        else lines.set(line, addExactly(lines.get(line) ?? 0, count));
      }
    }
  }
  return files;
}
