import type { Demangle } from "../context.js";
import { bucketLabel, bucketsOf } from "../../state/histogram.js";
import type { Value } from "../../state/row.js";
import type { MapType } from "../../state/type-text.js";
import { leafValue, type MapValue } from "../../state/values.js";
import { cellOf, leafColumns, ranking } from "./section.js";
import type { Cell, Column, LeafColumn, Section } from "./section.js";

export interface PlacedMap {
  /** The cells that precede each entry. */
  readonly place: readonly Cell[];
  readonly map: MapValue;
}

/** A line for each entry, with a column for each part of a tuple. */
export function mapSection(
  title: string,
  type: MapType,
  maps: readonly PlacedMap[],
  demangle: Demangle,
  placeColumns: readonly Column[] = [],
): Section {
  const keyColumns = leafColumns(type.key.kind === "stack" ? "stack" : "key", type.key).map(
    (column): LeafColumn => (column.kind === "amount" ? { ...column, kind: "id" } : column),
  );
  const isExtreme = type.value.kind === "min" || type.value.kind === "max";
  const valueColumns = leafColumns(isExtreme ? type.value.kind : "value", type.value);
  const cells = (value: Value, columns: readonly LeafColumn[]): Cell[] =>
    columns.map(({ leaf }) => cellOf(leafValue(value, leaf), leaf.type, demangle));
  const rows = maps.flatMap(({ place, map }) =>
    Array.from(map, ([key, value]) => place.concat(cells(key, keyColumns), cells(value, valueColumns))),
  );
  return ranking(
    title,
    [...placeColumns, ...keyColumns, ...valueColumns],
    rows,
    rows.length ? [] : ["empty"],
  );
}

export function histogramSection(title: string, histogram: MapValue): Section {
  const buckets = bucketsOf(histogram);
  const total = buckets.reduce((sum, { count }) => sum + count, 0n);
  return {
    kind: "histogram",
    title,
    columns: [
      { title: "range", kind: "text" },
      { title: "count", kind: "amount" },
    ],
    rows: buckets.map((bucket) => [bucketLabel(bucket), bucket.count]),
    lead: total > 0n ? { column: 1, total } : { column: 1 },
    notes: total > 0n ? [] : ["no samples"],
  };
}
