// Report rows as metric series: a set of attributes and a number, with a bound on how many there ever are.
import { entryOf } from "../image/grouping.js";
import { bucketsOf } from "../image/histogram.js";
import type { Row, Value } from "../image/row.js";
import { combine } from "../report/sum.js";
import type { ValueType } from "../image/type-text.js";
import { valueText } from "../report/value-text.js";
import { isBlank, lacksSample, leafValue, leavesOf, type MapValue } from "../image/values.js";

export type Attributes = Record<string, string | number | boolean>;
export type Point = readonly [value: number, attributes: Attributes];

/** OpenTelemetry's own mark for what did not fit. */
const OVERFLOW: Attributes = { "otel.metric.overflow": true };

/** The value of a variable at one site and one key. */
interface Entry {
  readonly attributes: Attributes;
  readonly values: Value[];
}

function siteAttributes({ fid, pc, fname, probe, file, line }: Row): Attributes {
  const known = Object.entries({ fid, pc, fname, probe, file, line }).filter(
    ([, value]) => value !== undefined,
  );
  return Object.fromEntries(known) as Attributes;
}

/** Texts are left out: as attributes, every new value would be a new series. */
function pointsOf(value: Value, type: ValueType, attributes: Attributes): Point[] {
  if (type.kind === "hist") {
    let total = 0;
    const points = bucketsOf(value as MapValue, 0n).map(({ end, count }): Point => [
      (total += Number(count)),
      { ...attributes, le: String(end - 1n) },
    ]);
    return [...points, [total, { ...attributes, le: "+Inf" }]];
  }
  return leavesOf(type).flatMap((leaf): Point[] => {
    const item = leafValue(value, leaf);
    if (typeof item === "string" || typeof item === "object" || lacksSample(item, leaf.type)) return [];
    return [[Number(item), leaf.path.length > 0 ? { ...attributes, item: leaf.path.join(".") } : attributes]];
  });
}

/** The series of one variable. An entry that has been given a series keeps it, so old ones do not pile up. */
export class SeriesSet {
  private readonly admitted = new Map<string, Attributes>();
  private hasOverflowed = false;
  private readonly valueType: ValueType;

  constructor(
    private readonly type: ValueType,
    private readonly limit: number,
    private readonly demangle: (name: string) => string,
  ) {
    this.valueType = type.kind === "map" ? type.value : type;
  }

  private entriesOf(rows: readonly Row[]): Map<string, Entry> {
    const { type, demangle } = this;
    const entries = new Map<string, Entry>();
    const add = (attributes: Attributes, value: Value): unknown =>
      entryOf(entries, JSON.stringify(attributes), () => ({ attributes, values: [] })).values.push(value);
    for (const row of rows) {
      // Most sites never run, and they must not use up the limit.
      if (row.fid !== undefined && isBlank(row.value, type)) continue;
      const site = siteAttributes({ ...row, fname: row.fname && demangle(row.fname) });
      if (type.kind !== "map") add(site, row.value);
      else {
        const leaves = leavesOf(type.key);
        for (const [key, value] of row.value as MapValue) {
          const parts = leaves.map((leaf) => [
            ["key", ...leaf.path].join("_"),
            valueText(leafValue(key, leaf), leaf.type, demangle),
          ]);
          add({ ...site, ...Object.fromEntries(parts) }, value);
        }
      }
    }
    return entries;
  }

  private points(values: readonly Value[], attributes: Attributes): Point[] {
    return pointsOf(
      values.length > 0 ? combine(values, this.valueType) : blankOf(this.valueType),
      this.valueType,
      attributes,
    );
  }

  /** Where new entries do not all fit, the largest do. */
  private admit(entries: ReadonlyMap<string, Entry>): void {
    const room = this.limit - this.admitted.size;
    if (room === 0) return;
    const fresh = [...entries].filter(([identity]) => !this.admitted.has(identity));
    const sized = fresh.map(([identity, { attributes, values }]) => {
      const sizes = this.points(values, attributes).map(([value]) => Math.abs(value) || 0);
      return { identity, attributes, size: Math.max(0, ...sizes) };
    });
    sized.sort((left, right) => right.size - left.size);
    for (const { identity, attributes } of sized.slice(0, room)) this.admitted.set(identity, attributes);
  }

  collect(rows: readonly Row[]): Point[] {
    const entries = this.entriesOf(rows);
    this.admit(entries);
    // An entry that is gone shows 0, or an SDK would go on exporting its last value.
    const own = [...this.admitted].flatMap(([identity, attributes]) =>
      this.points(entries.get(identity)?.values ?? [], attributes),
    );
    const rest = [...entries].flatMap(([identity, { values }]) =>
      this.admitted.has(identity) ? [] : values,
    );
    this.hasOverflowed ||= rest.length > 0;
    return this.hasOverflowed ? [...own, ...this.points(rest, OVERFLOW)] : own;
  }
}

/** Zero for what counts; a text, which gives no point, for the rest. */
function blankOf(type: ValueType): Value {
  if (type.kind === "tuple") return type.items.map(blankOf);
  if (type.kind === "hist") return new Map();
  return type.kind === "scalar" && type.name !== "str" ? 0 : "";
}
