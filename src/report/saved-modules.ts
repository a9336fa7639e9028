// What a saved report keeps of its modules, so that any format can be made of it without them.
import { fail } from "../diagnostics/diagnostic.js";
import type { Value } from "../state/row.js";
import type { SourceFunction } from "../symbols/source-functions.js";
import { isPerSite, type ModuleReport } from "./context.js";
import { isNameless, type KnownFunction } from "./names/known-functions.js";
import { isSwitchRow } from "./coverage/branches.js";

export interface SavedModule {
  /** The `module` of its rows. Rows without one belong to the first module. */
  readonly name?: string;
  /** The name of its file, where its rows have no `module`. */
  readonly file?: string;
  /** As `readBuild` gives it. */
  readonly build?: string;
  readonly functions?: readonly SourceFunction[];
  /** Of the functions that its rows name, those of which more is known than the rows say. */
  readonly names?: readonly KnownFunction[];
  /** How its toolchain keeps names, if some are missing. */
  readonly advice?: string;
  /** For each `br_table`: the way that each slot leads. */
  readonly switches?: readonly (readonly [fid: number, pc: number, ...ways: number[]])[];
  /** The text that each source file of its sites had when it was built, as a hash. */
  readonly sources?: readonly (readonly [file: string, hash: string])[];
}

function addTexts(value: Value, texts: Set<string>): void {
  if (typeof value === "string") texts.add(value);
  else if (typeof value === "object") for (const item of value as Iterable<Value>) addTexts(item, texts);
}

/** Sites need all functions, and stacks those that they name. */
function neededFunctions({ rows, context }: ModuleReport): readonly SourceFunction[] {
  const hasSites = rows.some(isPerSite);
  const names = new Set<string>();
  for (const { type, value } of rows) if (type.includes("stack")) addTexts(value, names);
  if (!hasSites && names.size === 0) return [];
  return (context.functions?.() ?? []).flatMap((each) => {
    if (hasSites && context.isWanted?.(each.file) !== false) return [each];
    const symbols = each.symbols.filter(([symbol]) => names.has(symbol));
    return symbols.length > 0 ? [{ ...each, symbols, copies: each.copies.slice(0, 1) }] : [];
  });
}

export function savedModuleOf(report: ModuleReport): SavedModule {
  const { module, rows, context } = report;
  const functions = neededFunctions(report);
  const switches = rows.filter(isSwitchRow).flatMap(({ fid, pc }) => {
    const ways = context.waysAt?.(fid!, pc!);
    return ways ? [[fid!, pc!, ...ways] as const] : [];
  });
  const sources = [...new Set(rows.map(({ file }) => file))].flatMap((file) => {
    const hash = file ? context.builtHash?.(file) : undefined;
    return hash === undefined ? [] : [[file!, hash] as const];
  });
  const names = (context.named ?? [])
    .filter((each) => each.raw ?? each.file ?? (each.isGuess || each.isToldApart))
    .map(({ fid, name, raw, hint, file }) => ({ fid, name, raw, hint, file }))
    .sort((left, right) => left.fid - right.fid);
  return {
    name: module,
    file: module === undefined ? context.file : undefined,
    build: context.build?.(),
    ...(functions.length > 0 && { functions }),
    ...(names.length > 0 && { names, advice: names.some(isNameless) ? context.advice?.() : undefined }),
    ...(switches.length > 0 && { switches }),
    ...(sources.length > 0 && { sources }),
  };
}

type Test = (json: unknown) => boolean;
export const isText: Test = (json) => typeof json === "string";
export const isIndex: Test = (json) =>
  Number.isInteger(json) && (json as number) >= 0 && (json as number) < 2 ** 32;
export const optional =
  (test: Test): Test =>
  (json) =>
    json === undefined || test(json);
export const listOf =
  (test: Test, least = 0): Test =>
  (json) =>
    Array.isArray(json) && json.length >= least && json.every(test);
export const record =
  (fields: Record<string, Test>): Test =>
  (json) =>
    typeof json === "object" &&
    json !== null &&
    Object.entries(fields).every(([name, test]) => test((json as Record<string, unknown>)[name]));

const isFunction = record({
  name: isText,
  file: isText,
  line: isIndex,
  symbols: listOf(listOf(isText, 2)),
  copies: listOf(listOf(isIndex, 1)),
  droppedLines: optional(listOf(isIndex)),
});
const isName = record({
  fid: isIndex,
  name: isText,
  raw: optional(isText),
  hint: optional(isText),
  file: optional(isText),
});
const isSwitch: Test = (json) =>
  listOf(isIndex, 3)(json) && (json as number[]).every((way, at) => at < 2 || way <= at - 2);
const MODULE_FIELDS: Record<keyof SavedModule, Test> = {
  name: optional(isText),
  file: optional(isText),
  build: optional(isText),
  sources: optional(listOf(listOf(isText, 2))),
  functions: optional(listOf(isFunction)),
  names: optional(listOf(isName)),
  advice: optional(isText),
  switches: optional(listOf(isSwitch)),
};

export function readSavedModules(json: unknown, label: string): SavedModule[] {
  if (!optional(listOf(record(MODULE_FIELDS)))(json))
    fail(`${label} is damaged at \`modules\``, "save it again, or delete that part");
  // Any other field, such as `path`, would pass for one that we had set.
  return ((json ?? []) as object[]).map((module) =>
    Object.fromEntries(Object.entries(module).filter(([field]) => Object.hasOwn(MODULE_FIELDS, field))),
  );
}
