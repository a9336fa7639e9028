// The options that `run` and `report` share.
import { extname } from "node:path";
import type { InferredOptionTypes } from "yargs";
import type { Format } from "../../report/formats.js";
import { MANY, ONE } from "./option-kinds.js";
import { UsageError } from "./usage-error.js";

/** Every format, with the extensions that imply it. The formats' own table would load all their writers. */
const EXTENSIONS: Readonly<Record<Format, readonly string[]>> = {
  table: [],
  whamm: [],
  json: [".json"],
  csv: [".csv"],
  prometheus: [".prom"],
  lcov: [".info", ".lcov"],
  folded: [".folded"],
  html: [".html", ".htm"],
};
const FORMATS = Object.keys(EXTENSIONS) as Format[];

export const REPORT_OPTIONS = {
  format: { ...ONE, choices: FORMATS, describe: "By default what the file's extension implies, or table" },
  limit: { ...ONE, describe: "The rows of a table before it is cut; 0 shows all" },
  "source-root": { ...MANY, describe: "A further folder whose source files html may embed" },
} as const;

export interface ReportSettings {
  /** Undefined if neither --format nor the file's name asks for one. */
  readonly format?: Format;
  readonly limit?: number;
  readonly sourceRoots: readonly string[];
}

export type ReportOptions = InferredOptionTypes<typeof REPORT_OPTIONS>;

export function reportSettings(options: ReportOptions, path = ""): ReportSettings {
  const { limit } = options;
  if (limit !== undefined && !/^\d+$/.test(limit)) {
    throw new UsageError(`--limit takes a number of rows, not \`${limit}\``, "--limit 0 shows all");
  }
  return {
    format:
      options.format ?? FORMATS.find((format) => EXTENSIONS[format].includes(extname(path).toLowerCase())),
    limit: limit === undefined ? undefined : Number(limit),
    sourceRoots: options["source-root"] ?? [],
  };
}
