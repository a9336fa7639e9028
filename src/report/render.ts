// Rows and their modules to a report in any format.
import type { Row } from "../state/row.js";
import { demangle } from "../symbols/demangle.js";
import { readSourceLines } from "../symbols/lines/index.js";
import { isAtBoundary, isPerSite, rowsByModule, type FormatContext, type ModuleDetails } from "./context.js";
import { formatReport, type Format } from "./formats.js";
import { refuseWithoutLines } from "./lcov.js";
import { detailsOf, moduleIndex, originalOf, type ReportModule } from "./modules.js";
import { nameRows, type NameStyle } from "./names/index.js";
import { KnownFunctions } from "./names/known-functions.js";
import { mayNameFunction } from "./names/renaming.js";
import type { RunDescription } from "./run-description.js";
import type { SourceAccess } from "./source-changes.js";
import { ownPathsUnder, selectFiles } from "./source-paths.js";

export type { Format } from "./formats.js";
export type { ReportModule } from "./modules.js";

export interface RenderOptions extends SourceAccess {
  /** `table` by default. */
  readonly format?: Format;
  readonly title?: string;
  /** The rows of a table before it is cut; 0 shows all. */
  readonly limit?: number;
  /** The terminal's width. Without it, no name is shortened. */
  readonly columns?: number;
  /** Whether the table may use the terminal's colours. */
  readonly colour?: boolean;
  /** Globs. Only the sites in these source files or folders are kept. */
  readonly sources?: readonly string[];
  /** Shows only the names that the modules themselves have: none from other files, and no guesses. */
  readonly rawNames?: boolean;
  /** What was run, and how it ended. A sum has several. */
  readonly runs?: readonly RunDescription[];
  /** The source files under it come first, and `sources` start there. The current folder by default. */
  readonly folder?: string;
}

/** What a format gets: the rows that `sources` keep, with their names and lines. */
export function prepareReport(
  given: readonly Row[],
  modules: readonly ReportModule[],
  { format, sources = [], rawNames, folder = ".", ...options }: RenderOptions,
): { rows: readonly Row[]; context: FormatContext } {
  const style = rawNames ? "raw" : format === "json" || format === "whamm" ? "symbols" : "people";
  const { rows, context } = describeRows(given, modules, contextOf(modules, { folder, ...options }), style);
  const details = modules.map(({ name }) => context.detailsOf!(name) ?? {});
  const wanted = sources.length > 0 ? selectFiles(sources, filesOf(rows, details), folder) : undefined;
  const kept = wanted ? rows.filter((row) => !isPerSite(row) || wanted.has(row.file!)) : rows;
  return { rows: kept, context: { ...context, isWanted: wanted && ((file) => wanted.has(file)) } };
}

/** As `renderReport`, with text in chunks that can be iterated once, since a report may outgrow a string. */
export function streamReport(
  given: readonly Row[],
  modules: readonly ReportModule[] = [],
  options: RenderOptions = {},
): Iterable<string> | Uint8Array {
  const { rows, context } = prepareReport(given, modules, options);
  return formatReport(rows, options.format ?? "table", context);
}

/** A module may have been stripped for the run, and its debug file be at hand only now. */
function withLine(row: Row, { lineAt }: ModuleDetails): Row {
  const source =
    isPerSite(row) && row.file === undefined && !isAtBoundary(row) && lineAt?.(row.fid!, row.pc!);
  return source ? { ...row, file: source.file, line: source.line } : row;
}

/** The rows with the names and lines that their modules know, and a context that knows those names. */
function describeRows(
  rows: readonly Row[],
  modules: readonly ReportModule[],
  context: FormatContext,
  style: NameStyle,
): { rows: Row[]; context: FormatContext } {
  const described = new Map(
    [...rowsByModule(rows)].map(([name, own]) => {
      const [module = {}, details = {}] = [modules[moduleIndex(modules, name)], context.detailsOf!(name)];
      const original = own.some(mayNameFunction) ? originalOf(module) : undefined;
      const { rename, named } = nameRows(own, new KnownFunctions(original, module.names), details, style);
      return [name, { rename, details: { ...details, named } }];
    }),
  );
  return {
    rows: rows.map((row) => {
      const { rename, details } = described.get(row.module)!;
      return withLine(rename(row), details);
    }),
    context: { ...context, detailsOf: (name) => described.get(name)?.details ?? context.detailsOf!(name) },
  };
}

export function contextOf(
  modules: readonly ReportModule[],
  { folder = ".", ...options }: RenderOptions = {},
): FormatContext {
  const details = modules.map((module) => detailsOf(module, options));
  return {
    ...options,
    demangle,
    ownPath: ownPathsUnder(folder),
    detailsOf: (name) => details[moduleIndex(modules, name)],
  };
}

function filesOf(rows: readonly Row[], details: readonly ModuleDetails[]): Set<string> {
  const files = new Set(details.flatMap(({ functions }) => functions?.()?.map(({ file }) => file) ?? []));
  for (const { file } of rows) if (file !== undefined) files.add(file);
  return files;
}

/** Bytes for `pprof`, and text for the other formats. */
export function renderReport(
  rows: readonly Row[],
  modules?: readonly ReportModule[],
  options?: RenderOptions,
): string | Uint8Array {
  const report = streamReport(rows, modules, options);
  return report instanceof Uint8Array ? report : [...report].join("");
}

/** A report variable, as far as it is known ahead of a run. */
export interface PlannedVariable {
  /** As in a row. */
  readonly type: string;
  readonly isPerSite: boolean;
}

/** Throws, ahead of a run, the error that writing its report would. */
export function requireWritable(
  format: Format | undefined,
  module: ReportModule,
  variables?: readonly PlannedVariable[],
  sources: readonly string[] = [],
): void {
  const original = format === "lcov" || sources.length > 0 ? originalOf(module) : undefined;
  const lines = original && readSourceLines(original, module.sourceMap);
  if (original && sources.length > 0)
    selectFiles(
      sources,
      [...(lines?.files() ?? []), ...(lines?.functions().map(({ file }) => file) ?? [])],
      ".",
    );
  if (format === undefined) return;
  if (variables) formatReport(variables.map(sampleRow), format);
  if (format === "lcov" && original && !lines) refuseWithoutLines(`${module.name ?? "the module"} has none`);
}

function sampleRow({ type, isPerSite }: PlannedVariable): Row {
  const value = /^(map|hist)/.test(type) ? new Map() : 0;
  const site = { fid: 0, pc: 0, probe: "0_wasm:block:entry", file: "sample", line: 1 };
  return { name: "", type, value, ...(isPerSite && site) };
}
