import { isPerSite, type Demangle, type FormatContext } from "./context.js";
import { groupBy, repeatCounter } from "../state/grouping.js";
import { countUpTo, sharedBounds } from "../state/histogram.js";
import type { Row, Value } from "../state/row.js";
import { parseType, type ValueType } from "../state/type-text.js";
import { seriesOf, type Attributes, type Series } from "./series.js";
import { printableLines, valueText } from "./value-text.js";
import { isNumeric, lacksSample, leafValue, leavesOf, type MapValue } from "../state/values.js";

const HISTOGRAM_SUFFIXES = ["", "_bucket", "_count", "_sum"];
const INFINITIES = new Map([
  ["Infinity", "+Inf"],
  ["-Infinity", "-Inf"],
]);

interface Sample {
  readonly labels: readonly string[];
  readonly value: string;
  readonly isText?: boolean;
}

/** Chooses what to show of one variable's rows. */
export type SelectSeries = (
  rows: readonly Row[],
  type: ValueType,
  demangle: Demangle,
) => {
  readonly series: readonly Series[];
  /** Of a histogram's buckets. */
  readonly bounds: readonly bigint[];
  /** Asked of each sample that has a text among these labels. */
  readonly admitsText: (labels: string) => boolean;
};

function escaped(text: string): string {
  // Lone surrogates all become U+FFFD on the way out, which must not create a duplicate series.
  const wellFormed = text.replace(/\p{Cs}/gu, "\ufffd");
  return printableLines(wellFormed).replaceAll("\\", "\\\\").replaceAll("\n", "\\n");
}

function label(name: string, value: string | number | bigint | boolean): string {
  return `${name}="${typeof value === "string" ? escaped(value).replaceAll('"', '\\"') : value}"`;
}

function line(metric: string, labels: readonly string[], value: string | bigint): string {
  return `${metric}${labels.length > 0 ? `{${labels.join()}}` : ""} ${value}\n`;
}

/** Reserves a name, with those that a histogram derives from it, so that no two variables share one. */
function claimName(variable: string, suffixes: readonly string[], taken: Set<string>): string {
  const base = `whamm_${variable.replace(/([a-z\d])([A-Z])/g, "$1_$2").replace(/\W/g, "_")}`.toLowerCase();
  let name = base;
  for (let attempt = 2; suffixes.some((suffix) => taken.has(name + suffix)); attempt++) {
    name = `${base}_${attempt}`;
  }
  for (const suffix of suffixes) taken.add(name + suffix);
  return name;
}

const labelsOf = (attributes: Attributes): string[] =>
  Object.entries(attributes).map(([name, value]) => label(name.replaceAll(".", "_"), value));

function* samplesOf(value: Value, type: ValueType, labels: string[], demangle: Demangle): Iterable<Sample> {
  for (const leaf of leavesOf(type)) {
    const item = leafValue(value, leaf);
    if (lacksSample(item, leaf.type)) continue;
    const own = leaf.path.length > 0 ? [...labels, label("item", leaf.path.join("."))] : labels;
    const text = valueText(item, leaf.type, demangle);
    if (isNumeric(item)) yield { labels: own, value: INFINITIES.get(text) ?? text };
    else if (typeof item === "boolean") yield { labels: own, value: item ? "1" : "0" };
    else yield { labels: [...own, label("value", text)], value: "1", isText: true };
  }
}

function* histogramLines(
  metric: string,
  labels: readonly string[],
  { value, sum }: Series,
  bounds: readonly bigint[],
): Iterable<string> {
  for (const bound of bounds)
    yield line(`${metric}_bucket`, [...labels, label("le", bound)], countUpTo(value as MapValue, bound));
  const total = countUpTo(value as MapValue);
  yield line(`${metric}_bucket`, [...labels, label("le", "+Inf")], total);
  if (sum !== undefined) yield line(`${metric}_sum`, labels, sum);
  yield line(`${metric}_count`, labels, total);
}

const everySeries: SelectSeries = (rows, type, demangle) => ({
  series: rows.flatMap((row) => seriesOf(row, type, demangle)),
  bounds: type.kind === "hist" ? sharedBounds(rows.map(({ value }) => value as MapValue)) : [],
  admitsText: () => true,
});

function metricType(rows: readonly Row[], type: ValueType): string {
  if (type.kind === "hist") return "histogram";
  // A saved report from before rows were marked does not say whether a number can fall.
  return rows.every(({ counter }) => counter) ? "counter" : "untyped";
}

export function* formatPrometheus(
  rows: readonly Row[],
  { demangle }: FormatContext,
  select = everySeries,
): Iterable<string> {
  const taken = new Set<string>();
  for (const family of groupBy(rows, (row) => `${isPerSite(row)} ${row.type} ${row.name}`).values()) {
    const [first] = family;
    const type = parseType(first.type);
    const metric = claimName(first.name, type.kind === "hist" ? HISTOGRAM_SUFFIXES : [""], taken);
    yield `# HELP ${metric} Report variable ${escaped(`${first.name}: ${first.type}`)}\n`;
    yield `# TYPE ${metric} ${metricType(family, type)}\n`;

    const { series, bounds, admitsText } = select(family, type, demangle);
    const repeats = repeatCounter();
    const distinct = (labels: readonly string[]): readonly string[] => {
      const earlier = repeats(labels.join());
      return earlier === 0 ? labels : [...labels, label("occurrence", earlier + 1)];
    };
    for (const each of series) {
      const own = labelsOf(each.attributes);
      if (type.kind === "hist") {
        yield* histogramLines(metric, distinct(own), each, bounds);
        continue;
      }
      const samples = samplesOf(each.value, type.kind === "map" ? type.value : type, own, demangle);
      for (const { labels, value, isText } of samples)
        if (!isText || admitsText(labels.join())) yield line(metric, distinct(labels), value);
    }
  }
}
