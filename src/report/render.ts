// Rows and their modules to a report in any format.
import { entryOf } from "../image/grouping.js";
import type { Row } from "../image/row.js";
import { demangle } from "../symbols/demangle.js";
import { readSourceLines } from "../symbols/lines/index.js";
import type { ModuleDetails } from "./context.js";
import { formatReport, type Format } from "./formats.js";
import { refuseWithoutLines } from "./lcov.js";
import { detailsOf, originalOf, type ReportModule } from "./modules.js";

export type { Format } from "./formats.js";
export type { ReportModule } from "./modules.js";

export interface RenderOptions {
  /** `table` by default. */
  readonly format?: Format;
  readonly title?: string;
  /** The rows of a table before it is cut; 0 shows all. */
  readonly limit?: number;
  /** The terminal's width. Without it, no name is shortened. */
  readonly columns?: number;
  /** Gives the text of a source file, for the page. */
  readonly readSource?: (file: string) => string | undefined;
}

/** As `renderReport`, with text in chunks that can be iterated once, since a report may outgrow a string. */
export function streamReport(
  rows: readonly Row[],
  modules: readonly ReportModule[] = [],
  { format = "table", ...options }: RenderOptions = {},
): Iterable<string> | Uint8Array {
  const known = new Map<ReportModule, ModuleDetails>();
  return formatReport(rows, format, {
    ...options,
    demangle,
    detailsOf(name) {
      const module = name === undefined ? modules[0] : modules.find((each) => each.name === name);
      return module && entryOf(known, module, () => detailsOf(module, options.readSource));
    },
  });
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
): void {
  if (format === undefined) return;
  if (variables) formatReport(variables.map(sampleRow), format);
  const original = format === "lcov" && originalOf(module);
  if (original && !readSourceLines(original, module.sourceMap))
    refuseWithoutLines(`${module.name ?? "the module"} has none`);
}

function sampleRow({ type, isPerSite }: PlannedVariable): Row {
  const value = /^(map|hist)/.test(type) ? new Map() : 0;
  return { name: "", type, value, ...(isPerSite && { fid: 0, pc: 0, file: "sample", line: 1 }) };
}
