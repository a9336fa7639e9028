// The options that `run` and `report` share.
import type { InferredOptionTypes } from "yargs";
import { UsageError } from "../../diagnostics/diagnostic.js";
import type { Format } from "../../report/formats.js";
import { MANY, ONE } from "./option-kinds.js";

/** Every format, with the extensions that imply it. The formats' own table would load all their writers. */
const EXTENSIONS: Readonly<Record<Format, readonly string[]>> = {
  table: [],
  whamm: [],
  json: [".json"],
  csv: [".csv"],
  prometheus: [".prom"],
  lcov: [".info", ".lcov"],
  folded: [".folded"],
  pprof: [".pprof", ".pb.gz"],
  html: [".html", ".htm"],
};
const FORMATS = Object.keys(EXTENSIONS) as Format[];

export const REPORT_OPTIONS = {
  format: { ...ONE, choices: FORMATS, describe: "By default what the file's extension implies, or table" },
  limit: { ...ONE, describe: "The rows of a table before it is cut; 0 shows all" },
  sources: { ...MANY, describe: "Keeps only the sites in these source files or folders; a glob" },
  "raw-names": { type: "boolean", describe: "Shows only the names that the module has, and no guesses" },
  "source-root": { ...MANY, describe: "A further folder whose source files html may embed" },
} as const;

/** For the commands whose only output is a report. */
export const OUTPUT_OPTIONS = {
  "output-path": { ...ONE, alias: ["o", "report"], describe: "Where to write; standard output by default" },
} as const;

export interface ReportSettings {
  /** Undefined if neither --format nor the file's name asks for one. */
  readonly format?: Format;
  readonly limit?: number;
  readonly sources?: readonly string[];
  readonly rawNames?: boolean;
  readonly sourceRoots: readonly string[];
}

export type ReportOptions = Partial<InferredOptionTypes<typeof REPORT_OPTIONS>>;

export function reportSettings(options: ReportOptions, path = ""): ReportSettings {
  const { limit } = options;
  if (limit !== undefined && !/^\d+$/.test(limit)) {
    throw new UsageError(`--limit takes a number of rows, not \`${limit}\``, "--limit 0 shows all");
  }
  const format =
    options.format ??
    FORMATS.find((each) => EXTENSIONS[each].some((extension) => path.toLowerCase().endsWith(extension)));
  return {
    format,
    limit: limit === undefined ? undefined : Number(limit),
    sources: options.sources,
    rawNames: options["raw-names"],
    sourceRoots: options["source-root"] ?? [],
  };
}
