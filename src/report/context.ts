import { groupBy } from "../image/grouping.js";
import type { Row } from "../image/row.js";

export interface DisassembledInstruction {
  readonly pc: number;
  /** How many blocks enclose it. */
  readonly depth: number;
  readonly text: string;
}

/** What only the module itself can tell. */
export interface ModuleDetails {
  readonly readSource?: (file: string) => string | undefined;
  readonly disassemble?: (fid: number) => readonly DisassembledInstruction[] | undefined;
}

/** What a format may use besides the rows. */
export interface ReportContext extends ModuleDetails {
  readonly title?: string;
  /** The terminal's width. Without it, no name is shortened. */
  readonly columns?: number;
  /** The rows of a table before it is cut; 0 shows all. */
  readonly limit?: number;
  readonly demangle?: (name: string) => string;
  /** For the rows with this `module`. */
  readonly detailsOf?: (module: string | undefined) => ModuleDetails | undefined;
}

export type Demangle = (name: string) => string;

/** The context that a format receives. */
export interface FormatContext extends ReportContext {
  readonly demangle: Demangle;
}

/** The share of one module in a report. */
export interface ModuleReport {
  readonly module?: string;
  readonly rows: readonly Row[];
  readonly context: FormatContext;
}

export function byModule(rows: readonly Row[], context: FormatContext): ModuleReport[] {
  return [...groupBy(rows, ({ module }) => module)].map(([module, own]) => ({
    module,
    rows: own,
    context: { ...context, ...context.detailsOf?.(module) },
  }));
}

export function titleIn(module: string | undefined, title: string): string {
  return module === undefined ? title : [module, title].filter(Boolean).join(": ");
}

export function isPerSite(row: Row): boolean {
  return row.fid !== undefined;
}

export function functionName({ fname, fid }: Row, demangle: Demangle): string {
  return fname ? demangle(fname) : `#${fid}`;
}
