// Registers report variables with an OpenTelemetry `Meter`. Its types are repeated here, as far as they are
// used, so that nobody needs `@opentelemetry/api` to import this package.
import { fail } from "../diagnostics/diagnostic.js";
import { groupBy } from "../state/grouping.js";
import type { Row } from "../state/row.js";
import { parseType } from "../state/type-text.js";
import type { Attributes } from "../report/series.js";
import type { Instrumented } from "./state-reader.js";
import { DEFAULT_ENTRY_LIMIT, SeriesSet } from "./series.js";
import { readReport } from "./state.js";
import type { Watcher } from "./watcher.js";

type BatchCallback<Observable> = (result: {
  observe(metric: Observable, value: number, attributes?: Attributes): void;
}) => void;

export interface Meter<Observable> {
  createObservableGauge(name: string, options?: { description?: string }): Observable;
  createObservableCounter(name: string, options?: { description?: string }): Observable;
  addBatchObservableCallback(callback: BatchCallback<Observable>, observables: Observable[]): void;
  removeBatchObservableCallback(callback: BatchCallback<Observable>, observables: Observable[]): void;
}

export interface ObserveOptions {
  /** Put before each variable's name. The default is `whamm.`. */
  readonly prefix?: string;
  /** The variables to register. The default is all. */
  readonly variables?: readonly string[];
  /** The variables that only grow. The others are gauges. The default is each `hist`, and the rows with `counter`. */
  readonly counters?: readonly string[];
  /** How many sites and keys of a variable get series of their own; the rest share one. The default is 100. */
  readonly limit?: number;
  /** The SDK's cap on the series of one metric, where it has been changed. The default is the SDK's, 2,000. */
  readonly cardinalityLimit?: number;
  /** Added to every series, to tell instances apart. */
  readonly attributes?: Attributes;
  /** Applied to the names of functions. */
  readonly demangle?: (name: string) => string;
}

const SDK_CARDINALITY_LIMIT = 2000;
const LEAST_CARDINALITY_LIMIT = 100;

const familyOf = ({ script, name, type, fid }: Row): string =>
  `${script} ${name} ${type} ${fid === undefined}`;

function requireVariables(wanted: readonly string[], families: ReadonlyMap<string, Row[]>): void {
  const names = new Set([...families.values()].map(([{ name }]) => name));
  for (const name of wanted)
    if (!names.has(name))
      fail(
        `there is no report variable \`${name}\``,
        `choose from ${[...names].join(", ")}; a probe that matched no site has none`,
      );
}

/** Each collection reads the report once. Returns a function that ends this, and lets go of the instance. */
export function observeReport<Observable>(
  meter: Meter<Observable>,
  source: Instrumented | Watcher,
  options: ObserveOptions = {},
): () => void {
  const {
    prefix = "whamm.",
    variables,
    counters,
    limit = DEFAULT_ENTRY_LIMIT,
    // Whoever asks for more entries than the SDK takes by default has raised its cap.
    cardinalityLimit = limit < SDK_CARDINALITY_LIMIT ? SDK_CARDINALITY_LIMIT : Infinity,
    demangle = (name) => name,
  } = options;
  if (!Number.isInteger(limit) || limit < 1)
    fail(`the limit of series cannot be ${limit}`, "give a whole number, 1 or more");
  if (!(cardinalityLimit >= LEAST_CARDINALITY_LIMIT))
    fail(`\`cardinalityLimit\` cannot be ${cardinalityLimit}`, `give ${LEAST_CARDINALITY_LIMIT} or more`);
  const limits = { entries: limit, series: Math.floor(cardinalityLimit) };
  const watcher = "onModule" in Object(source) ? (source as Watcher) : undefined;
  const readFamilies = (): Map<string, Row[]> =>
    groupBy(watcher?.readReport() ?? readReport(source as Instrumented), familyOf);

  const metrics = new Map<string, { readonly observable: Observable; readonly series: SeriesSet }>();
  const taken = new Set<string>();
  function addMetric(row: Row): void {
    const type = parseType(row.type);
    const suffix = type.kind === "hist" ? ".bucket" : "";
    // OpenTelemetry's names ignore case.
    let name = prefix + row.name + suffix;
    for (let count = 2; taken.has(name.toLowerCase()); count++)
      name = `${prefix}${row.name}_${count}${suffix}`;
    taken.add(name.toLowerCase());
    const isCounter = counters?.includes(row.name) ?? (row.counter || type.kind === "hist");
    const create = isCounter ? "createObservableCounter" : "createObservableGauge";
    const observable = meter[create](name, { description: `Report variable ${row.name}: ${row.type}` });
    metrics.set(familyOf(row), { observable, series: new SeriesSet(type, limits, demangle) });
  }

  const collect: BatchCallback<Observable> = (result) => {
    const families = readFamilies();
    for (const [family, { observable, series }] of metrics)
      for (const [value, attributes] of series.collect(families.get(family) ?? []))
        result.observe(observable, value, { ...options.attributes, ...attributes });
  };
  let observables: Observable[] = [];
  const unregister = (): void => meter.removeBatchObservableCallback(collect, observables);
  function register(families: ReadonlyMap<string, Row[]>): void {
    for (const [family, [row]] of families)
      if (!metrics.has(family) && (variables?.includes(row.name) ?? true)) addMetric(row);
    unregister();
    observables = [...metrics.values()].map(({ observable }) => observable);
    if (observables.length > 0) meter.addBatchObservableCallback(collect, observables);
  }

  const families = readFamilies();
  // A watcher's modules may be yet to come.
  if (!watcher) requireVariables([...(variables ?? []), ...(counters ?? [])], families);
  register(families);
  const stopListening = watcher?.onModule(() => register(readFamilies()));
  return () => (stopListening?.(), unregister());
}
