import { entryOf, groupBy } from "../image/grouping.js";
import type { Row, Value } from "../image/row.js";
import { parseType, type ScalarType, type ValueType } from "../image/type-text.js";
import { addExactly, asMapType, compareValues, isBlank, keyIdentity, sortedMap } from "../image/values.js";
import type { MapValue, Numeric } from "../image/values.js";

/** For what cannot be added. */
function firstNotBlank(values: readonly Value[], type: ValueType): Value {
  return values.find((value) => !isBlank(value, type)) ?? values[0];
}

function combineScalars(values: readonly Value[], type: ScalarType): Value {
  if (type.name === "bool" || type.name === "str") return firstNotBlank(values, type);
  if (type.name !== "f32" && type.name !== "f64") return (values as Numeric[]).reduce(addExactly);
  const sum = (values as number[]).reduce((left, right) => left + right);
  return type.name === "f32" ? Math.fround(sum) : sum;
}

/** Takes all values at once, so that a map is sorted once however many reports there are. */
export function combine(values: readonly Value[], type: ValueType): Value {
  if (values.length === 1) return values[0];
  switch (type.kind) {
    case "scalar":
      return combineScalars(values, type);
    case "min":
    case "max": {
      const better = type.kind === "min" ? -1 : 1;
      return values.reduce((best, value) =>
        Number.isNaN(best) || (!Number.isNaN(value) && compareValues(value, best) === better) ? value : best,
      );
    }
    case "tuple":
      return type.items.map((item, index) => {
        const column = values.map((tuple) => (tuple as Value[])[index]);
        return combine(column, item);
      });
    case "stack":
    case "v128":
      return firstNotBlank(values, type);
    case "map":
    case "hist": {
      const entries = values.flatMap((map) => [...(map as MapValue)]);
      const combined = [...groupBy(entries, ([key]) => keyIdentity(key)).values()].map((same) => {
        const items = same.map(([, item]) => item);
        return [same[0][0], combine(items, asMapType(type)!.value)] as const;
      });
      return sortedMap(combined);
    }
  }
}

interface Total {
  row: Row;
  readonly values: Value[];
}

/** The rows that look alike, as when two scripts declare one name. The nth matches the nth of each report. */
interface Namesakes {
  readonly totals: Total[];
  report: number;
  used: number;
}

/** Merges the reports of several runs. Rows keep the order in which they first appear. */
export function sumReports(reports: readonly (readonly Row[])[]): Row[] {
  const totals: Total[] = [];
  const byIdentity = new Map<string, Namesakes>();
  for (const [report, rows] of reports.entries()) {
    for (const row of rows) {
      const identity = JSON.stringify([row.module, row.name, row.type, row.fid, row.pc, row.probe]);
      const namesakes = entryOf(byIdentity, identity, () => ({ totals: [], report, used: 0 }));
      if (namesakes.report !== report) [namesakes.report, namesakes.used] = [report, 0];
      const total = namesakes.totals[namesakes.used++];
      if (total) {
        total.values.push(row.value);
        if (total.row.file === undefined && row.file !== undefined) total.row = row;
      } else {
        const first = { row, values: [row.value] };
        namesakes.totals.push(first);
        totals.push(first);
      }
    }
  }
  return totals.map(({ row, values }) => ({ ...row, value: combine(values, parseType(row.type)) }));
}
