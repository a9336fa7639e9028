import { entryOf, groupBy } from "../state/grouping.js";
import type { Row } from "../state/row.js";
import type { Destinations } from "./coverage/destinations.js";
import type { KnownFunction } from "./names/known-functions.js";
import type { RunDescription } from "./run-description.js";
import type { SourceLine } from "../symbols/lines/table.js";
import { memoised } from "../symbols/memoised.js";
import type { SourceFunction } from "../symbols/source-functions.js";

interface DisassembledInstruction {
  readonly pc: number;
  /** How many blocks enclose it. */
  readonly depth: number;
  readonly text: string;
}

export interface NamedFunction extends KnownFunction {
  /** What a report for people calls it. No other function of the report has that text. */
  readonly label: string;
  /** Whether it has no name, so that its label is its index and at most a guess. */
  readonly isGuess: boolean;
  /** Whether its label has a file or an index, because another function has its name. */
  readonly isToldApart?: boolean;
  /** Its file, where debug information says so. `file` is a guess. */
  readonly source?: string;
}

/** What only the module itself can tell. */
export interface ModuleDetails {
  /** The name of its file. */
  readonly file?: string;
  /** Tells one build from another. */
  readonly build?: () => string | undefined;
  readonly functions?: () => readonly SourceFunction[] | undefined;
  /** The functions that its rows name. */
  readonly named?: readonly NamedFunction[];
  /** How its toolchain keeps the names of functions. */
  readonly advice?: () => string | undefined;
  readonly lineAt?: (fid: number, pc: number) => SourceLine | undefined;
  /** For each slot of a `br_table`, the number of the way that it leads. */
  readonly waysAt?: (fid: number, pc: number) => readonly number[] | undefined;
  /** The lines to which the branches of a function lead. */
  readonly destinations?: (fid: number) => Destinations | undefined;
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
  /** What was run, and how it ended. A sum has several. */
  readonly runs?: readonly RunDescription[];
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

const sourceNamesOf = memoised(
  (functions: readonly SourceFunction[]) => new Map(functions.flatMap(({ symbols }) => symbols)),
  new WeakMap(),
);

/** A function goes by the name that its source gives it. */
function inSourceTerms(context: FormatContext): FormatContext {
  const demangle = (symbol: string): string => {
    const functions = context.functions?.();
    return (functions && sourceNamesOf(functions).get(symbol)) ?? context.demangle(symbol);
  };
  return { ...context, demangle };
}

/** Most reports have one module, whose millions of rows then need no copy. */
export function rowsByModule(rows: readonly Row[]): ReadonlyMap<string | undefined, readonly Row[]> {
  const isOfOne = rows.length > 0 && rows.every(({ module }) => module === rows[0].module);
  return isOfOne ? new Map([[rows[0].module, rows]]) : groupBy(rows, ({ module }) => module);
}

export function byModule(rows: readonly Row[], context: FormatContext): ModuleReport[] {
  return [...rowsByModule(rows)].map(([module, own]) => ({
    module,
    rows: own,
    context: inSourceTerms({ ...context, ...context.detailsOf?.(module) }),
  }));
}

/** By the name that a report gives each variable. Two scripts may each have one of the same name. */
export function byVariable<Item>(items: readonly Item[], rowOf: (item: Item) => Row): Map<string, Item[]> {
  const variables = [...groupBy(items, (item) => rowOf(item).name)].flatMap(([name, namesakes]) => {
    const scripts = [...groupBy(namesakes, (item) => rowOf(item).script)];
    return scripts.map(
      ([script, own]) => [scripts.length > 1 && script ? `${name} (script ${script})` : name, own] as const,
    );
  });
  return new Map(variables);
}

/** By their labels. Those without one go by their names for people, which static functions of several files may share. */
export function functionsByName({ functions, named = [] }: ModuleDetails): Map<string, SourceFunction[]> {
  const labels = new Map(named.map(({ name, label }) => [name, label]));
  const taken = new Set(labels.values());
  const keyOf = ([symbol, name]: readonly [string, string]): string | [] =>
    labels.get(symbol) ?? (taken.has(name) ? [] : name);
  const found = new Map<string, SourceFunction[]>();
  for (const each of functions?.() ?? [])
    for (const key of new Set(each.symbols.flatMap(keyOf))) entryOf(found, key, () => []).push(each);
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

/** Whether its site is the way into an import or export, which has no code of the module's. */
export const isAtBoundary = ({ probe = "" }: Row): boolean => /wasm:(im|ex)port\b/.test(probe);

export function functionName({ fname, fid }: Row, demangle: Demangle): string {
  return fname ? demangle(fname) : `#${fid}`;
}
