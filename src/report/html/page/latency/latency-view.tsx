// The calls of each export and import, and how long they took.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { withCommas } from "../../../value-text.js";
import type { PageLatency, PageTable } from "../../page-data.js";
import { bucketEnd, durationText, estimateText, quantileOf, sum } from "../../units.js";
import { hrefWith } from "../address.js";
import { DataTable, type TableColumn } from "../data-table.js";
import { useChoice } from "../hooks.js";
import { Name } from "../links.js";
import type { ViewProps } from "../report.js";
import { TableCard } from "../tables-view.js";
import { keyOf, Timeline } from "./timeline.js";

const ESTIMATES =
  "≈ marks an estimate from a histogram whose buckets double, so it is within a factor of two. Calls that fail are not timed.";

/** The lower bounds of all buckets from the least to the greatest that is used. */
function boundsOf(latencies: readonly PageLatency[]): number[] {
  const used = [...new Set(latencies.flatMap(({ buckets }) => buckets.map(([lower]) => Math.max(0, lower))))];
  const bounds: number[] = [];
  for (let lower = Math.min(...used); lower <= Math.max(...used); lower = bucketEnd(lower))
    bounds.push(lower);
  return bounds;
}

const rangeText = (lower: number): string => `${durationText(lower)} to ${durationText(bucketEnd(lower))}`;

/** All rows share their bounds, so that they can be compared at a glance. */
function Histogram({
  latency,
  bounds,
}: {
  readonly latency: PageLatency;
  readonly bounds: number[];
}): JSX.Element {
  const counts = new Map(latency.buckets);
  const most = Math.max(...counts.values());
  const label = latency.buckets
    .map(([lower, count]) => `${rangeText(lower)}: ${withCommas(count)}`)
    .join("\n");
  return (
    <span class="histogram" role="img" aria-label={label || "No samples"} title={label}>
      {bounds.map((lower) => (
        <span
          style={{ height: counts.has(lower) ? `max(2px, ${(100 * counts.get(lower)!) / most}%)` : "0" }}
        />
      ))}
    </span>
  );
}

function histogramTable(latency: PageLatency): PageTable {
  const [bounds, counts] = [boundsOf([latency]), new Map(latency.buckets)];
  return {
    title: `How long the calls of ${latency.name} took`,
    columns: [
      { title: "time", kind: "text" },
      { title: "calls", kind: "amount" },
    ],
    rows: bounds.map((lower, at) => [at, counts.get(lower) ?? 0]),
    texts: bounds.map(rangeText),
    lead: 1,
    total: sum([...counts.values()]),
    isHistogram: true,
    notes: bounds.length > 0 ? [] : ["None was timed."],
  };
}

function columnsOf(title: string, bounds: number[]): TableColumn<PageLatency>[] {
  const number = (
    title: string,
    valueOf: (row: PageLatency) => number | undefined,
    textOf: (value: number) => JSX.Element | string,
  ): TableColumn<PageLatency> => ({
    title,
    kind: "number",
    sortKey: (row) => valueOf(row) ?? -1,
    cell: (row) => (valueOf(row) === undefined ? "-" : textOf(valueOf(row)!)),
  });
  const ifTimed = (row: PageLatency, value: number): number | undefined =>
    row.buckets.length > 0 ? value : undefined;
  const axis = bounds.length > 0 && (
    <span class="axis">
      <span>{durationText(bounds[0])}</span> Histogram <span>{durationText(bucketEnd(bounds.at(-1)!))}</span>
    </span>
  );
  return [
    {
      title,
      sortKey: ({ name }) => name,
      cell: (row) => <Name name={row.name} href={hrefWith({ function: keyOf(row) })} />,
    },
    number("Calls", ({ calls }) => calls, withCommas),
    number(
      "Failures",
      ({ failures }) => failures,
      (count) => <span class={count > 0 ? "failures" : "faint"}>{withCommas(count)}</span>,
    ),
    number("Median", (row) => quantileOf(row, 0.5), estimateText),
    number("99th percentile", (row) => quantileOf(row, 0.99), estimateText),
    number("Longest", (row) => ifTimed(row, row.longest), durationText),
    number("Total", (row) => ifTimed(row, row.total), durationText),
    {
      title: "Histogram",
      heading: axis || undefined,
      kind: "picture",
      cell: (row) => <Histogram latency={row} bounds={bounds} />,
    },
  ];
}

export function LatencyView({ data: { latencies, history }, address }: ViewProps): JSX.Element {
  const [exports, imports] = useMemo(
    () => ["export", "import"].map((wanted) => latencies.filter(({ side }) => side === wanted)),
    [latencies],
  );
  const bounds = useMemo(() => boundsOf(latencies), [latencies]);
  const first = exports[0] ?? imports[0];
  const key = useChoice(address.function, keyOf(first));
  const chosen = latencies.find((each) => keyOf(each) === key) ?? first;
  const table = (title: string, rows: readonly PageLatency[], note: string): JSX.Element | false =>
    rows.length > 0 && (
      <section class="card latency" aria-label={`${title}s`}>
        <DataTable
          label={`${title}s`}
          columns={columnsOf(title, bounds)}
          rows={rows}
          keyOf={keyOf}
          sortedBy={6}
          pageSize={12}
          matcher={(wanted) => (row) => row.name.toLowerCase().includes(wanted)}
          isChosen={(row) => row === chosen}
        />
        <p class="note">{note}</p>
      </section>
    );
  return (
    <>
      {table("Export", exports, ESTIMATES)}
      {history && <Timeline history={history} latency={chosen} />}
      <TableCard table={histogramTable(chosen)} />
      {table("Import", imports, "These are the module's calls to its host.")}
    </>
  );
}
