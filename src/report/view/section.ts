import type { Demangle } from "../context.js";
import type { Value } from "../../state/row.js";
import type { ValueType } from "../../state/type-text.js";
import { shortest, valueText } from "../value-text.js";
import {
  addExactly,
  compareValues,
  isAdditive,
  isNumeric,
  lacksSample,
  leavesOf,
  type Leaf,
  type Numeric,
} from "../../state/values.js";

/** `undefined` is a missing value. */
export type Cell = string | Numeric | undefined;

export interface Column {
  readonly title: string;
  /**
   * An `amount` adds up to a total, a `number` does not, and an `id` has no thousands separators either.
   * A `path` is text whose end matters most, and what was `missed` is text that stands out.
   */
  readonly kind: "amount" | "number" | "fraction" | "id" | "text" | "path" | "missed";
}

/** One table of a report, as the terminal and the HTML page both show it. Its text is not escaped yet. */
export interface Section {
  readonly kind: "scalars" | "ranking" | "histogram";
  readonly title: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
  /** The column that is drawn as bars, and its total if each row has a share in one. */
  readonly lead?: { readonly column: number; readonly total?: Numeric };
  readonly notes: readonly string[];
}

/** A column that shows one leaf of a variable. */
export interface LeafColumn extends Column {
  readonly leaf: Leaf;
}

const COUNT_NAMES = ["total", "count", "hits", "calls"];

function columnKind(type: ValueType): Column["kind"] {
  if (isAdditive(type)) return "amount";
  if (type.kind === "min" || type.kind === "max") return "number";
  return type.kind === "stack" ? "path" : "text";
}

export function leafColumns(name: string, type: ValueType): LeafColumn[] {
  return leavesOf(type).map((leaf) => ({
    title: [name, ...leaf.path].join("."),
    kind: columnKind(leaf.type),
    leaf,
  }));
}

/** `main > fib ×20 > add`: recursion would otherwise push everything else off the line. */
function stackText(frames: readonly string[], demangle: Demangle): string {
  const runs: string[] = [];
  for (let start = 0, end = 0; start < frames.length; start = end) {
    while (frames[end] === frames[start]) end++;
    runs.push(demangle(frames[start]) + (end - start > 1 ? ` ×${end - start}` : ""));
  }
  return runs.join(" > ") || "(no stack)";
}

export function cellOf(value: Value, type: ValueType, demangle: Demangle): Cell {
  if (lacksSample(value, type)) return undefined;
  if (isNumeric(value)) return shortest(value, type);
  return type.kind === "stack" ? stackText(value as string[], demangle) : valueText(value, type, demangle);
}

function totalOf(rows: Section["rows"], column: number): Numeric {
  return rows.reduce<Numeric>((sum, row) => addExactly(sum, (row[column] as Numeric | undefined) ?? 0), 0);
}

/** The amount that is named as a count, else the largest one, else the first other number. */
function leadColumn(columns: readonly Column[], rows: Section["rows"]): number {
  const amounts = [...columns.keys()].filter((column) => columns[column].kind === "amount");
  if (amounts.length === 0) return columns.findIndex(({ kind }) => kind === "number");
  for (const name of COUNT_NAMES) {
    const named = amounts.find((column) => columns[column].title === name);
    if (named !== undefined) return named;
  }
  return amounts.reduce((best, column) => (totalOf(rows, column) > totalOf(rows, best) ? column : best));
}

/** Compares doubles in one array, which is several times faster than reaching into a million rows. */
function sortDescending(rows: Cell[][], column: number): void {
  const sizes = new Float64Array(rows.length);
  rows.forEach((row, index) => {
    const size = Number(row[column]);
    sizes[index] = Number.isNaN(size) ? -Infinity : size;
  });
  const exactly = (left: number, right: number): number =>
    Math.abs(sizes[left]) < 2 ** 53 ? 0 : compareValues(rows[right][column] ?? 0, rows[left][column] ?? 0);
  const order = [...rows.keys()].sort((left, right) => sizes[right] - sizes[left] || exactly(left, right));
  order.map((index) => rows[index]).forEach((row, index) => (rows[index] = row));
}

/** Sorts `rows` by their lead column, largest first. Ties keep their order. */
function rank(columns: readonly Column[], rows: Cell[][]): Section["lead"] {
  const column = leadColumn(columns, rows);
  if (column < 0) return undefined;
  sortDescending(rows, column);
  // A share of a total that negative values have reduced would mean nothing.
  if (columns[column].kind !== "amount" || rows.some((row) => (row[column] as Numeric) < 0))
    return { column };
  const total = totalOf(rows, column);
  return total > 0 && total !== Infinity ? { column, total } : { column };
}

/** A table whose `rows` are sorted in place by their lead column. */
export function ranking(
  title: string,
  columns: readonly Column[],
  rows: Cell[][],
  notes: string[] = [],
): Section {
  return { kind: "ranking", title, columns, rows, lead: rank(columns, rows), notes };
}
