// Rows on their way to another thread. `postMessage` would give each of a million rows its own copy of every text.
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";

/** For each field, in the order in which rows have them, whether many rows share its values. */
const IS_SHARED: Record<keyof Row, boolean> = {
  module: true,
  name: true,
  type: true,
  fid: false,
  pc: false,
  fname: true,
  probe: true,
  file: true,
  line: false,
  value: false,
  script: true,
  declaredAs: true,
  counter: true,
  sum: false,
};

/** One field of all rows. */
interface Column {
  readonly field: keyof Row;
  readonly values: readonly unknown[];
  /** For each row, the index of its value. Without it, each row has a value of its own. */
  readonly indices?: Uint32Array;
}

export interface PackedRows {
  readonly length: number;
  readonly columns: readonly Column[];
}

function columnOf(rows: readonly Row[], field: keyof Row): Column {
  if (!IS_SHARED[field]) return { field, values: rows.map((row) => row[field]) };
  const distinct = new Map<unknown, number>();
  const indices = new Uint32Array(rows.length);
  rows.forEach((row, at) => (indices[at] = entryOf(distinct, row[field], () => distinct.size)));
  return { field, values: [...distinct.keys()], indices };
}

export function packRows(rows: readonly Row[]): PackedRows {
  const used = (Object.keys(IS_SHARED) as (keyof Row)[]).filter((field) => rows.some((row) => field in row));
  return { length: rows.length, columns: used.map((field) => columnOf(rows, field)) };
}

export function unpackRows({ length, columns }: PackedRows): Row[] {
  return Array.from({ length }, (_, at) => {
    const row: Partial<Record<keyof Row, unknown>> = {};
    for (const { field, values, indices } of columns) {
      const value = values[indices ? indices[at] : at];
      if (value !== undefined) row[field] = value;
    }
    return row as Row;
  });
}
