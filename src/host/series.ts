// Report rows as metric series: a set of attributes and a number, with a bound on how many there ever are.
import { entryOf } from "../state/grouping.js";
import { countUpTo, sharedBounds, standingBounds } from "../state/histogram.js";
import type { Row, Value } from "../state/row.js";
import { combine } from "../report/sum.js";
import type { ValueType } from "../state/type-text.js";
import { seriesOf, type Attributes, type Series } from "../report/series.js";
import { isBlank, lacksSample, leafValue, leavesOf, type MapValue } from "../state/values.js";

export type Point = readonly [value: number, attributes: Attributes];

/** OpenTelemetry's own mark for what did not fit. */
const OVERFLOW: Attributes = { "otel.metric.overflow": true };

export const DEFAULT_ENTRY_LIMIT = 100;

/** The value of a variable at one site and one key. */
interface Entry {
  readonly attributes: Attributes;
  readonly terms: Series[];
}

export interface KeptSeries extends Series {
  /** The report no longer has it, as after a reset, so its value is blank. */
  readonly isGone: boolean;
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
  readonly bounds: Set<bigint>;
  private readonly valueType: ValueType;
  /** The series of an entry, besides a histogram's bounds. */
  private readonly width: number;

  constructor(
    private readonly type: ValueType,
    private readonly limits: SeriesLimits,
    private readonly demangle: (name: string) => string,
  ) {
    this.valueType = type.kind === "map" ? type.value : type;
    this.bounds = new Set(this.isHistogram ? standingBounds() : []);
    this.width = this.isHistogram ? 1 : leavesOf(this.valueType).length;
  }

  private get isHistogram(): boolean {
    return this.valueType.kind === "hist";
  }

  private entriesOf(rows: readonly Row[], keepsBlanks: boolean): Map<string, Entry> {
    const { type, demangle } = this;
    const entries = new Map<string, Entry>();
    for (const row of rows) {
      if (!keepsBlanks && row.fid !== undefined && isBlank(row.value, type)) continue;
      for (const series of seriesOf(row, type, demangle)) {
        const { attributes } = series;
        entryOf(entries, JSON.stringify(attributes), () => ({ attributes, terms: [] })).terms.push(series);
      }
    }
    return entries;
  }

  private combined(terms: readonly Series[]): Value {
    const values = terms.map(({ value }) => value);
    return values.length > 0 ? combine(values, this.valueType) : blankOf(this.valueType);
  }

  private kept(attributes: Attributes, terms: readonly Series[] = []): KeptSeries {
    const hasSum = this.isHistogram && terms.every(({ sum }) => sum !== undefined);
    const sum = hasSum ? terms.reduce((total, term) => total + term.sum!, 0n) : undefined;
    return { attributes, value: this.combined(terms), sum, isGone: terms.length === 0 };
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
    const sized = fresh.map(([identity, { attributes, terms }]) => {
      const sizes = this.points(this.combined(terms), attributes).map(([size]) => Math.abs(size) || 0);
      return { identity, attributes, size: Math.max(0, ...sizes) };
    });
    sized.sort((left, right) => right.size - left.size);
    for (const { identity, attributes } of sized.slice(0, this.limits.entries - this.admitted.size)) {
      if (!this.hasRoom(this.admitted.size + 1, this.bounds.size)) return;
      this.admitted.set(identity, attributes);
    }
  }

  /** Most sites never run. Unless `keepsBlanks`, those get no series, so that they do not use up the limit. */
  select(rows: readonly Row[], keepsBlanks = false): KeptSeries[] {
    const entries = this.entriesOf(rows, keepsBlanks);
    if (this.isHistogram) this.addBounds(this.combined([...entries.values()].flatMap(({ terms }) => terms)));
    this.admit(entries);
    const own = [...this.admitted].map(([identity, attributes]) =>
      this.kept(attributes, entries.get(identity)?.terms),
    );
    const rest = [...entries].flatMap(([identity, { terms }]) => (this.admitted.has(identity) ? [] : terms));
    this.hasOverflow ||= rest.length > 0;
    return this.hasOverflow ? [...own, this.kept(OVERFLOW, rest)] : own;
  }

  collect(rows: readonly Row[]): Point[] {
    return this.select(rows).flatMap(({ value, attributes }) => this.points(value, attributes));
  }
}

/** Zero for what counts; a text, which gives no point, for the rest. */
function blankOf(type: ValueType): Value {
  if (type.kind === "tuple") return type.items.map(blankOf);
  if (type.kind === "hist") return new Map();
  return type.kind === "scalar" && type.name !== "str" ? 0 : "";
}
