import { fail } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { inChunks } from "../files/chunks.js";
import type { FormatContext, ReportContext } from "./context.js";
import { formatCsv } from "./csv.js";
import { formatFolded } from "./folded.js";
import { memoised } from "../symbols/memoised.js";
import { formatHtml } from "./html/report.js";
import { formatJson } from "./json.js";
import { formatLcov } from "./lcov.js";
import { formatPprof } from "./pprof.js";
import { formatPrometheus } from "./prometheus.js";
import type { Row } from "../state/row.js";
import { formatTable } from "./table/table.js";
import { formatWhamm } from "./whamm.js";

export type { ReportContext } from "./context.js";

type Writer = (rows: readonly Row[], context: FormatContext) => Iterable<string> | Uint8Array;

const WRITERS = {
  table: formatTable,
  whamm: formatWhamm,
  json: formatJson,
  csv: formatCsv,
  prometheus: formatPrometheus,
  lcov: formatLcov,
  folded: formatFolded,
  pprof: formatPprof,
  html: formatHtml,
} satisfies Record<string, Writer>;

export type Format = keyof typeof WRITERS;

export const FORMAT_NAMES = Object.keys(WRITERS) as readonly Format[];

/**
 * The report's text, in chunks of about 64 KB that can be iterated once. A format that has nothing to work
 * with throws from this call, so the caller need not open a file first.
 */
export function formatReport(
  rows: readonly Row[],
  format: Format,
  context: ReportContext = {},
): Iterable<string> | Uint8Array {
  if (!Object.hasOwn(WRITERS, format)) {
    const hint = didYouMean(format, FORMAT_NAMES) ?? `the formats are ${FORMAT_NAMES.join(", ")}`;
    fail(`\`${format}\` is not a report format`, hint);
  }
  const write: Writer = WRITERS[format];
  // Demangling is slow, and all sites of a function share its name.
  const report = write(rows, { ...context, demangle: memoised(context.demangle ?? String) });
  return report instanceof Uint8Array ? report : inChunks(report);
}
