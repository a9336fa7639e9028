import { entryOf, repeatCounter } from "../state/grouping.js";
import type { Row, Value } from "../state/row.js";
import { parseType, type MapType, type ScalarType, type ValueType } from "../state/type-text.js";
import { addExactly, asMapType, compareValues } from "../state/values.js";
import type { MapValue, Numeric } from "../state/values.js";

type Entry = readonly [key: Value, value: Value];

/** For what cannot be added. Unlike the first, it does not depend on the order, and it is blank only if all are. */
const greatest = (values: readonly Value[]): Value =>
  values.reduce((best, value) => (compareValues(value, best) > 0 ? value : best));

function combineScalars(values: readonly Value[], type: ScalarType): Value {
  if (type.name === "bool" || type.name === "str") return greatest(values);
  if (type.name !== "f32" && type.name !== "f64") return (values as Numeric[]).reduce(addExactly);
  // Rounding depends on the order of the terms.
  const sum = Float64Array.from(values as number[])
    .sort()
    .reduce((left, right) => left + right);
  return type.name === "f32" ? Math.fround(sum) : sum;
}

function isBetter(value: Value, best: Value, kind: "min" | "max"): boolean {
  if (Number.isNaN(best) || Number.isNaN(value)) return Number.isNaN(best);
  const order = compareValues(value, best) || Number(Object.is(best, -0)) - Number(Object.is(value, -0));
  return kind === "min" ? order < 0 : order > 0;
}

/** A `Map` does this to a number by itself. */
function withoutNegativeZero(key: Value): Value {
  if (!Array.isArray(key)) return key === 0 ? 0 : key;
  return key.some((item) => item === 0 || Array.isArray(item)) ? key.map(withoutNegativeZero) : key;
}

/**
 * A map in the order of its keys, in which the values of equal keys are combined. Keys that a module keeps apart may
 * be equal here: 0 and -0, two NaNs, or the stacks of two functions with one name. Sorts `entries` in place.
 */
export function mapOf(entries: Entry[], type: MapType): MapValue {
  entries.sort(([left], [right]) => compareValues(left, right));
  const map = new Map<Value, Value>();
  for (let at = 0; at < entries.length;) {
    const [key, first] = entries[at];
    const values = [first];
    while (++at < entries.length && compareValues(key, entries[at][0]) === 0) values.push(entries[at][1]);
    map.set(withoutNegativeZero(key), combine(values, type.value));
  }
  return map;
}

/** Takes all values at once, so that a map is sorted once however many reports there are. */
export function combine(values: readonly Value[], type: ValueType): Value {
  if (values.length === 1) return values[0];
  switch (type.kind) {
    case "scalar":
      return combineScalars(values, type);
    case "min":
    case "max":
      return values.reduce((best, value) => (isBetter(value, best, type.kind) ? value : best));
    case "tuple":
      return type.items.map((item, index) => {
        const column = values.map((tuple) => (tuple as Value[])[index]);
        return combine(column, item);
      });
    case "stack":
    case "v128":
      return greatest(values);
    case "map":
    case "hist":
      return mapOf(
        values.flatMap((map) => [...(map as MapValue)]),
        asMapType(type)!,
      );
  }
}

/** The sum of one variable's rows. A histogram has a `sum` only if every row has. */
export function addRows(rows: readonly Row[]): Row {
  const place = rows.reduce((best, row) =>
    row.name < best.name || (best.file === undefined && row.file !== undefined) ? row : best,
  );
  if (rows.length === 1) return place;
  const values = rows.map(({ value }) => value);
  const value = combine(values, parseType(place.type));
  // So it is with most of a million counts, which are zero.
  if (Object.is(value, place.value)) return place;
  const total = { ...place, value };
  if (rows.every(({ sum }) => sum !== undefined)) total.sum = rows.reduce((all, { sum }) => all + sum!, 0n);
  else if (total.sum !== undefined) delete total.sum;
  return total;
}

/** The number that starts a probe's label, and one that ends a name, depend on the scripts before it. */
const identityOf = ({ module, script, name, declaredAs = name, type, fid, pc, probe }: Row): string =>
  JSON.stringify([module, script, declaredAs, type, fid, pc, probe?.replace(/^\d+_/, "")]);

const isSameVariable = (left: Row, right: Row): boolean =>
  left.pc === right.pc &&
  left.fid === right.fid &&
  left.probe === right.probe &&
  left.name === right.name &&
  left.declaredAs === right.declaredAs &&
  left.type === right.type &&
  left.script === right.script &&
  left.module === right.module;

/** Adds up reports in which a module's name always means one build. Rows keep the order in which they first appear. */
export function sumReports(reports: readonly (readonly Row[])[]): Row[] {
  const [first = []] = reports;
  // So it is with the runs of one instrumented module, whose million rows then need no index.
  const areAligned = reports.every(
    (rows) => rows.length === first.length && rows.every((row, at) => isSameVariable(row, first[at])),
  );
  if (areAligned) return first.map((_, at) => addRows(reports.map((rows) => rows[at])));
  const terms = new Map<string, Row[]>();
  for (const rows of reports) {
    // Rows look alike if two probes of a script declare one name. The nth matches the nth of each report.
    const repeats = repeatCounter();
    for (const row of rows) {
      const identity = identityOf(row);
      entryOf(terms, `${repeats(identity) || ""}${identity}`, () => []).push(row);
    }
  }
  return [...terms.values()].map(addRows);
}
