import { fail, messageOf, unlessRefused } from "../diagnostics/diagnostic.js";
import { inChunks } from "../files/chunks.js";
import { byModule, type ReportContext } from "./context.js";
import { readSavedRuns, type RunDescription } from "./run-description.js";
import { readSavedModules, savedModuleOf, type SavedModule } from "./saved-modules.js";
import { inertJson, jsonString, readValue, valueJson, wholeJson, type Share } from "./json-value.js";
import { memoised } from "../symbols/memoised.js";
import type { Row } from "../state/row.js";
import { parseType } from "../state/type-text.js";
import { asMapType } from "../state/values.js";

const VERSION = 1;
const SUM = parseType("i64");
const HOW_TO_SAVE = "save a report with `whamm run --format json --report FILE.json`";

/** Every field of a row but its value, in the order in which they are written. */
const FIELDS = [
  { field: "module", kind: "string" },
  { field: "script", kind: "string" },
  { field: "name", kind: "string", required: true },
  { field: "declaredAs", kind: "string" },
  { field: "type", kind: "string", required: true },
  { field: "fid", kind: "index" },
  { field: "pc", kind: "index" },
  { field: "fname", kind: "string" },
  { field: "probe", kind: "string" },
  { field: "file", kind: "string" },
  { field: "line", kind: "index" },
] as const;

/** One row on each line, for grep and diff. */
export function* formatJson(rows: readonly Row[], context: ReportContext = {}): Iterable<string> {
  // A million rows share a few thousand texts.
  const quote = memoised(jsonString);
  yield `{"version":${VERSION},"rows":[`;
  for (const [index, row] of rows.entries()) {
    let text = index === 0 ? "\n{" : ",\n{";
    for (const { field } of FIELDS) {
      const item = row[field];
      if (item !== undefined) text += `"${field}":${typeof item === "string" ? quote(item) : item},`;
    }
    if (row.counter) text += '"counter":true,';
    if (row.sum !== undefined) text += `"sum":${wholeJson(row.sum, SUM)},`;
    const type = parseType(row.type);
    if (!asMapType(type)) yield `${text}"value":${wholeJson(row.value, type)}}`;
    else {
      yield `${text}"value":`;
      yield* valueJson(row.value, type);
      yield "}";
    }
  }
  const modules = byModule(rows, { demangle: String, ...context }).map(savedModuleOf);
  yield "\n]";
  if (modules.some(({ build, functions }) => build ?? functions)) {
    for (const [index, module] of modules.entries())
      yield* moduleJson(module, index === 0 ? ',"modules":[\n' : ",\n");
    yield "\n]";
  }
  // Sorted, so that a sum does not depend on the order of its reports.
  const runs = (context.runs ?? []).map((run) => `\n${inertJson(JSON.stringify(run))}`).sort();
  if (runs.length > 0) yield `,"runs":[${runs.join()}\n]`;
  yield "}\n";
}

/** A report that `whamm report` reads. With `build`, as `readBuild` gives it, that can tell other builds from it. */
export function reportToJson(rows: readonly Row[], { build }: { readonly build?: string } = {}): string {
  return [...inChunks(formatJson(rows, { build: () => build }))].join("");
}

function* moduleJson({ functions, ...rest }: SavedModule, start: string): Iterable<string> {
  const text = (value: object): string => inertJson(JSON.stringify(value));
  if (!functions) return yield start + text(rest);
  yield start + text({ ...rest, functions: [] }).slice(0, -"]}".length);
  for (const [index, each] of functions.entries()) yield `${index === 0 ? "" : ","}\n${text(each)}`;
  yield "]}";
}

function isObject(json: unknown): json is Record<string, unknown> {
  return typeof json === "object" && json !== null && !Array.isArray(json);
}

/** Makes the parsed object a row, since a copy of each would double the memory. */
function readRow(row: unknown, share: Share): Row {
  if (!isObject(row)) fail("it is not an object");
  for (const description of FIELDS) {
    const { field, kind } = description;
    const item = row[field];
    if (item === undefined && !("required" in description)) continue;
    if (kind === "string")
      row[field] = typeof item === "string" ? share(item) : fail(`\`${field}\` must be a string`);
    else if (!(Number.isSafeInteger(item) && (item as number) >= 0))
      fail(`\`${field}\` must be a whole number`);
  }
  row.value = readValue(row.value, parseType(row.type as string), share);
  if (row.counter !== undefined && row.counter !== true) delete row.counter;
  if (row.sum !== undefined) row.sum = readValue(row.sum, SUM, share);
  return row as unknown as Row;
}

export interface SavedReport {
  readonly rows: Row[];
  readonly modules: SavedModule[];
  readonly runs: RunDescription[];
}

export const parseReport = (text: string, label: string): Row[] => parseSavedReport(text, label).rows;

export function refuseAsJson(label: string, error: unknown): never {
  fail(`${label} is not JSON: ${messageOf(error)}`, HOW_TO_SAVE);
}

/** Reads what the `json` format wrote. `label` names the file in messages. */
export function parseSavedReport(text: string, label: string): SavedReport {
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\ufeff/, ""));
  } catch (error) {
    refuseAsJson(label, error);
  }
  return readSavedReport(json, label);
}

export function readSavedReport(json: unknown, label: string): SavedReport {
  const { version, rows, modules, runs }: Record<string, unknown> = isObject(json) ? json : {};
  if (typeof version === "number" && version > VERSION) {
    fail(
      `${label} is a report of version ${version}, and this whamm reads version ${VERSION}`,
      "update whamm-ts",
    );
  }
  if (version !== VERSION || !Array.isArray(rows)) {
    fail(`${label} is not a report: expected {"version": ${VERSION}, "rows": […]}`, HOW_TO_SAVE);
  }
  const share = memoised((text: string) => text);
  const read = rows.map((row, index) =>
    unlessRefused(
      () => readRow(row, share),
      ({ message }) => fail(`${label} is damaged at rows[${index}]: ${message}`, HOW_TO_SAVE),
    ),
  );
  return { rows: read, modules: readSavedModules(modules, label), runs: readSavedRuns(runs, label) };
}
