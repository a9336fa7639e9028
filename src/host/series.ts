// Report rows as metric series: a set of attributes and a number, with a bound on how many there ever are.
import { entryOf } from "../image/grouping.js";
import { countUpTo, sharedBounds } from "../image/histogram.js";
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

/** Counts are cumulative, so they are right for any choice of bounds. */
function bucketPoints(value: Value, bounds: Iterable<bigint>, attributes: Attributes): Point[] {
  const upTo = (bound?: bigint): number => Number(countUpTo(value as MapValue, bound));
  const points = [...bounds].map((bound): Point => [upTo(bound), { ...attributes, le: String(bound) }]);
  return [...points, [upTo(), { ...attributes, le: "+Inf" }]];
}

/** Texts are left out: as attributes, every new value would be a new series. */
function leafPoints(value: Value, type: ValueType, attributes: Attributes): Point[] {
  return leavesOf(type).flatMap((leaf): Point[] => {
    const item = leafValue(value, leaf);
    if (typeof item === "string" || typeof item === "object" || lacksSample(item, leaf.type)) return [];
    return [[Number(item), leaf.path.length > 0 ? { ...attributes, item: leaf.path.join(".") } : attributes]];
  });
}

export interface SeriesLimits {
  /** Sites and keys. */
  readonly entries: number;
  /** What the SDK takes for one metric. Past it, the SDK would fold series together, and their sums go wrong. */
  readonly series: number;
}

/** The series of one variable. An entry that has been given a series keeps it, so old ones do not pile up. */
export class SeriesSet {
  /** The entries that have series. They are kept, or an SDK would go on exporting their last values. */
  private readonly admitted = new Map<string, Attributes>();
  private hasOverflow = false;
  /** Of a histogram's buckets. Queries add series up by bound, so all entries have the same. */
  private readonly bounds = new Set<bigint>();
  private readonly valueType: ValueType;
  /** The series of an entry, besides a histogram's bounds. */
  private readonly width: number;

  constructor(
    private readonly type: ValueType,
    private readonly limits: SeriesLimits,
    private readonly demangle: (name: string) => string,
  ) {
    this.valueType = type.kind === "map" ? type.value : type;
    this.width = this.isHistogram ? 1 : leavesOf(this.valueType).length;
  }

  private get isHistogram(): boolean {
    return this.valueType.kind === "hist";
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

  private combined(values: readonly Value[] = []): Value {
    return values.length > 0 ? combine(values, this.valueType) : blankOf(this.valueType);
  }

  private points(value: Value, attributes: Attributes): Point[] {
    return this.isHistogram
      ? bucketPoints(value, this.bounds, attributes)
      : leafPoints(value, this.valueType, attributes);
  }

  /** One series is the SDK's own, and the entries that do not fit need those of one more entry. */
  private hasRoom(entries: number, bounds: number): boolean {
    return 1 + (entries + 1) * (this.width + bounds) <= this.limits.series;
  }

  /** A bucket for which there is no room counts in the next that has a series. */
  private addBounds(value: Value): void {
    for (const bound of sharedBounds([value as MapValue]))
      if (this.hasRoom(this.admitted.size, this.bounds.size + 1)) this.bounds.add(bound);
  }

  /** Where new entries do not all fit, the largest do. */
  private admit(entries: ReadonlyMap<string, Entry>): void {
    if (this.admitted.size === this.limits.entries) return;
    const fresh = [...entries].filter(([identity]) => !this.admitted.has(identity));
    const sized = fresh.map(([identity, { attributes, values }]) => {
      const sizes = this.points(this.combined(values), attributes).map(([size]) => Math.abs(size) || 0);
      return { identity, attributes, size: Math.max(0, ...sizes) };
    });
    sized.sort((left, right) => right.size - left.size);
    for (const { identity, attributes } of sized.slice(0, this.limits.entries - this.admitted.size)) {
      if (!this.hasRoom(this.admitted.size + 1, this.bounds.size)) return;
      this.admitted.set(identity, attributes);
    }
  }

  collect(rows: readonly Row[]): Point[] {
    const entries = this.entriesOf(rows);
    if (this.isHistogram)
      this.addBounds(this.combined([...entries.values()].flatMap(({ values }) => values)));
    this.admit(entries);
    const own = [...this.admitted].flatMap(([identity, attributes]) =>
      this.points(this.combined(entries.get(identity)?.values), attributes),
    );
    const rest = [...entries].flatMap(([identity, { values }]) =>
      this.admitted.has(identity) ? [] : values,
    );
    this.hasOverflow ||= rest.length > 0;
    return this.hasOverflow ? [...own, ...this.points(this.combined(rest), OVERFLOW)] : own;
  }
}

/** Zero for what counts; a text, which gives no point, for the rest. */
function blankOf(type: ValueType): Value {
  if (type.kind === "tuple") return type.items.map(blankOf);
  if (type.kind === "hist") return new Map();
  return type.kind === "scalar" && type.name !== "str" ? 0 : "";
}
