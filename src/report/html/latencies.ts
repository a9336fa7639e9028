// Reads the rows of `-p latency` as one record for each export and import.
import { printable } from "../../diagnostics/render.js";
import { groupBy } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import type { MapValue } from "../../state/values.js";
import { functionName, titleIn, type ModuleReport } from "../context.js";
import type { PageBucket, PageLatency } from "./page-data.js";

const NUMBERS = ["calls", "failures", "total_ns", "longest_ns"];
const sideOf = ({ probe = "" }: Row): PageLatency["side"] | undefined =>
  /^\d+_wasm:(export|import)\b/.exec(probe)?.[1] as PageLatency["side"] | undefined;

const isHistogram = ({ name, type }: Row): boolean => name === "nanoseconds" && type === "hist";
const isNumber = ({ name, declaredAs = name, value }: Row): boolean =>
  NUMBERS.includes(declaredAs) && typeof value === "bigint";

function latencyOf(rows: readonly Row[], { module, context }: ModuleReport): PageLatency {
  const numberOf = (name: string): number =>
    Number(rows.find((row) => (row.declaredAs ?? row.name) === name)?.value ?? 0);
  const histogram = (rows.find(isHistogram)?.value ?? []) as MapValue;
  return {
    name: printable(titleIn(module, functionName(rows[0], context.demangle))),
    side: sideOf(rows[0])!,
    calls: numberOf("calls"),
    failures: numberOf("failures"),
    total: numberOf("total_ns"),
    longest: numberOf("longest_ns"),
    buckets: [...histogram]
      .map(([lower, count]): PageBucket => [Number(lower), Number(count)])
      .sort(([left], [right]) => left - right),
  };
}

/** Those that were called, with the most time first, and the rows that have been read. */
export function latenciesOf(reports: readonly ModuleReport[]): { latencies: PageLatency[]; shown: Row[] } {
  const groups = reports.flatMap((report) => {
    const timing = report.rows.find((row) => isHistogram(row) && sideOf(row));
    const isRead = (row: Row): boolean =>
      row.script === timing!.script && (isNumber(row) || isHistogram(row)) && sideOf(row) !== undefined;
    const functions = groupBy(timing ? report.rows.filter(isRead) : [], (row) => `${sideOf(row)} ${row.fid}`);
    return [...functions.values()].map((rows) => ({ rows, latency: latencyOf(rows, report) }));
  });
  const latencies = groups
    .map(({ latency }) => latency)
    .filter(({ calls, buckets }) => calls + buckets.length > 0);
  return {
    latencies: latencies.sort((left, right) => right.total - left.total || right.calls - left.calls),
    shown: latencies.length > 0 ? groups.flatMap(({ rows }) => rows) : [],
  };
}
