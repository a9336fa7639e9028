// The variables by which the bookkeeping behind `wasm:heap` knows the allocator's code. Scripts cannot name them.
import { publicName } from "../../../symbols/function-names.js";
import { WASI, type Import } from "../../../wasm/module.js";
import { hasWasiType } from "../../../wasm/wasi/calls.js";
import { group, perFunction, perModule, perSite, type Origin, type Row } from "../binding.js";
import { anyEvent, hasSites } from "../events.js";
import type { Application, Place } from "../place.js";
import { allocatorOf } from "./allocator.js";
import { allocates, type Entry } from "./entry.js";
import type { InlinedRequests, Mark } from "./inlined.js";
import { isInLibrary, isLibraryCall } from "./library.js";
import { requireFollowable } from "./refusals.js";

/** An allocator's functions have their parts among this many parameters. */
export const PARAMS_WITH_PARTS = 6;

const entryAt = ({ app, code }: Place): Entry | undefined => allocatorOf(app).entries.get(code.fid);
const requestsAt = ({ app, code }: Place): InlinedRequests | undefined =>
  allocatorOf(app).otherCode.inlined.get(code.fid);
const markAt = (place: Place): Mark => requestsAt(place)?.marks.get(place.index) ?? {};

const ofEntry = (test: (entry: Entry, app: Application) => boolean): Origin =>
  perFunction((place) => entryAt(place) !== undefined && test(entryAt(place)!, place.app));
const ofMark = (value: (mark: Mark) => number | boolean): Origin => perSite((place) => value(markAt(place)));

/** It is true, or else the compilation fails. */
const followable = (needsAll: boolean): Origin =>
  perModule((app) => {
    requireFollowable(app, needsAll);
    return true;
  });

const OF_MODULE = group(anyEvent, [
  ["$has_whole_heap", "bool", followable(true)],
  ["$has_heap", "bool", followable(false)],
  // How far into what it has reserved `memalign` must put a block, to give the start back. Rust's wants more.
  ["$least_lead", "u64", perModule((app) => (allocatorOf(app).family === "c" ? 16 : 17))],
]);

/** Emscripten's imports may have minified names, which its glue explains. */
function wasiCallAt({ app: { module }, code: { fid } }: Place): string {
  const imported: Import | undefined = module.imported.function[fid];
  if (!imported) return "";
  const name = publicName(module, "import", imported.name);
  return (imported.module === WASI || name !== imported.name) && hasWasiType(module, fid, name) ? name : "";
}

const OF_CODE = group(hasSites, [
  ["$wasi_call", "str", perFunction(wasiCallAt)],
  ["$role", "str", perFunction((place) => entryAt(place)?.role ?? "")],
  ["$is_entry", "bool", ofEntry(() => true)],
  ["$entry_allocates", "bool", ofEntry(allocates)],
  ["$is_changeable", "bool", ofEntry(({ family }, app) => family === allocatorOf(app).family)],
  ["$is_sized", "bool", ofEntry(({ parts }) => parts.includes("old size"))],
  ["$takes_null", "bool", ofEntry(({ family }) => family === "c")],
  ...Array.from({ length: PARAMS_WITH_PARTS }, (_, at): Row => [
    `$part${at}`,
    "str",
    perFunction((place) => entryAt(place)?.parts[at] ?? ""),
  ]),
  ["$may_answer", "bool", perFunction(({ app, code }) => allocatorOf(app).mayAnswer(code.fid))],
  ["$holds_requests", "bool", perFunction((place) => requestsAt(place) !== undefined)],
  ["$under_way", "bool", perSite((place) => requestsAt(place)?.underWay.has(place.index) ?? false)],
  ["$action", "str", perSite((place) => markAt(place).action ?? "")],
  ["$gives_block", "bool", ofMark(({ block }) => block !== undefined)],
  ["$block_offset", "i32", ofMark(({ block }) => block ?? 0)],
  ["$gives_size", "bool", ofMark(({ size, fixedSize }) => (size ?? fixedSize) !== undefined)],
  ["$is_size_fixed", "bool", ofMark(({ fixedSize }) => fixedSize !== undefined)],
  ["$size_offset", "i32", ofMark(({ size, fixedSize }) => size ?? fixedSize ?? 0)],
  ["$has_size", "bool", ofMark(({ hasSize }) => hasSize ?? false)],
  ["$is_in_library", "bool", perFunction(isInLibrary)],
  ["$is_library_call", "bool", perSite(isLibraryCall)],
]);

export const INTERNAL_VARIABLES = [...OF_MODULE, ...OF_CODE];
