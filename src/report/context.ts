import { entryOf, groupBy } from "../image/grouping.js";
import type { Row } from "../image/row.js";
import type { SourceFunction } from "../symbols/source-functions.js";

export interface DisassembledInstruction {
  readonly pc: number;
  /** How many blocks enclose it. */
  readonly depth: number;
  readonly text: string;
}

/** What only the module itself can tell. */
export interface ModuleDetails {
  /** The name of its file. */
  readonly file?: string;
  /** Tells one build from another. */
  readonly build?: () => string | undefined;
  readonly functions?: () => readonly SourceFunction[] | undefined;
  /** For each slot of a `br_table`, the number of the way that it leads. */
  readonly waysAt?: (fid: number, pc: number) => readonly number[] | undefined;
  readonly readSource?: (file: string) => string | undefined;
  /** The hash of a source file as the module was built from it. */
  readonly builtHash?: (file: string) => string | undefined;
  /** Whether `readSource` gives another text than that. */
  readonly hasChanged?: (file: string) => boolean;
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
  /** Whether the terminal shows colours. */
  readonly colour?: boolean;
  /** The path from the current folder of a file that lies there. */
  readonly ownPath?: (file: string) => string | undefined;
  /** Whether `--sources` keeps a file. */
  readonly isWanted?: (file: string) => boolean;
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

const sourceNames = new WeakMap<object, Map<string, string>>();

/** A function goes by the name that its source gives it. */
function inSourceTerms(context: FormatContext): FormatContext {
  const demangle = (symbol: string): string => {
    const functions = context.functions?.();
    if (functions && !sourceNames.has(functions))
      sourceNames.set(functions, new Map(functions.flatMap(({ symbols }) => symbols)));
    return (functions && sourceNames.get(functions)!.get(symbol)) ?? context.demangle(symbol);
  };
  return { ...context, demangle };
}

export function byModule(rows: readonly Row[], context: FormatContext): ModuleReport[] {
  return [...groupBy(rows, ({ module }) => module)].map(([module, own]) => ({
    module,
    rows: own,
    context: inSourceTerms({ ...context, ...context.detailsOf?.(module) }),
  }));
}

/** By their names for people. Static functions of several files may share one. */
export function functionsByName({ functions }: ModuleDetails): Map<string, SourceFunction[]> {
  const found = new Map<string, SourceFunction[]>();
  for (const each of functions?.() ?? [])
    for (const name of new Set(each.symbols.map(([, name]) => name)))
      entryOf(found, name, () => []).push(each);
  return found;
}

const LONGEST_PATH = 48;

/** For a column beside others. A library's long path would push those out of sight. */
export function briefPath(file: string, { ownPath }: ReportContext): string {
  const parts = file.split("/");
  return (
    ownPath?.(file) ??
    (file.length > LONGEST_PATH && parts.length > 4 ? `…/${parts.slice(-3).join("/")}` : file)
  );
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
