// A source map treats a module as one line, whose columns are byte offsets.
import { unescape } from "node:querystring";
import { decodedMappings, FlattenMap, type TraceMap } from "@jridgewell/trace-mapping";
import { orNothing } from "../../diagnostics/or-nothing.js";
import type { WasmModule } from "../../wasm/module.js";
import type { NameMap } from "../../wasm/names.js";
import { OP } from "../../wasm/opcodes/index.js";
import { MalformedError, Reader, unlessDamaged } from "../../wasm/reader.js";
import { EMPTY_BLOCK } from "../../wasm/types.js";
import { functionsOf, LONGEST_SIZE, startOf } from "../positions.js";
import { joinPath } from "./paths.js";
import { rowWithoutLine, type Row } from "./table.js";

export const LINK_SECTION = { sourceMap: "sourceMappingURL", debugFile: "external_debug_info" } as const;

/** The library takes any text for mappings. A number ends with a digit below 32. */
const UNSOUND_MAPPINGS = /[^A-Za-z\d+/,;]|[g-z\d+/]([,;]|$)/;
const DEEPEST_INDEX = 16;

type Json = Record<string, unknown>;
type Locate = (source: string, withRoot: string) => string;

function malformed(): never {
  throw new MalformedError("not a source map");
}

/** A byte-order mark, or the line that keeps a browser from running the file, may come first. */
const parse = (text: string): unknown => orNothing(() => JSON.parse(text.replace(/^\ufeff?(\)\]\}.*)?/, "")));

/** Dart names its sources so. */
function pathOfFileUrl(source: string): string {
  const path = /^file:\/\/(?:localhost)?(?:\/(?=[a-z]:))?(\/.*|[a-z]:.*)$/is.exec(source)?.[1];
  return path === undefined ? source : unescape(path);
}

/** A checked map or index map, without `sourceRoot`. */
function located(json: unknown, locate: Locate, depth = 0): Json {
  const { sections, sources, sourceRoot, sourcesContent, names, mappings } = (json ?? {}) as Json;
  if (Array.isArray(sections) && depth < DEEPEST_INDEX) {
    const checked = sections.map((section) => {
      const { line, column } = section?.offset ?? {};
      // Only the first line is the module's.
      if (!(Number.isInteger(line) && Number.isInteger(column) && line >= 0 && column >= 0)) malformed();
      return { offset: { line: Math.min(line, 1), column }, map: located(section.map, locate, depth + 1) };
    });
    return { version: 3, sections: checked };
  }
  if (!Array.isArray(sources) || typeof mappings !== "string" || UNSOUND_MAPPINGS.test(mappings)) malformed();
  const root = typeof sourceRoot === "string" ? sourceRoot : "";
  const place = (source: string): string =>
    locate(pathOfFileUrl(source), pathOfFileUrl(joinPath(root, source)));
  return {
    version: 3,
    sources: sources.map((each) => (typeof each === "string" ? place(each) : null)),
    sourcesContent: Array.isArray(sourcesContent)
      ? sources.map((_, at) => sourcesContent[at] ?? null)
      : undefined,
    names: Array.isArray(names) ? names.map((each) => (typeof each === "string" ? each : "")) : [],
    mappings,
  };
}

/** The map's text with other names for its sources. */
export function withSourcePaths(text: string, locate: Locate): string {
  return JSON.stringify(located(parse(text), locate));
}

export interface SourceMapLines {
  /** In ascending order. */
  readonly rows: Row[];
  /** The files whose text is in the map. */
  readonly texts: ReadonlyMap<string, string>;
}

function flatten(text: string): { map: TraceMap; names: (string | undefined)[] } {
  // The library would resolve the names as URLs, so it gets their numbers instead.
  const files: string[] = [];
  const numbered = located(parse(text), (_, withRoot) => String(files.push(withRoot) - 1));
  const map: TraceMap = new FlattenMap(numbered as never);
  const names = map.sources.map((number) => (number ? files[Number(number)] : undefined));
  return { map, names };
}

/** 1 at each offset that a mapping may name: an instruction's start, or the header or end of a function. */
function mappableOffsets(bytes: Uint8Array): Uint8Array {
  const mappable = new Uint8Array(bytes.length + 1);
  // A map may open at the start of the module.
  mappable[0] = 1;
  let previousEnd: number | undefined;
  for (const code of functionsOf(bytes)) {
    const start = startOf(code);
    mappable.fill(1, previousEnd ?? Math.max(0, start - LONGEST_SIZE), start + code.pcs[0]);
    for (const pc of code.pcs) mappable[start + pc] = 1;
    previousEnd = start + code.body.length;
  }
  return mappable;
}

/** False for a map that points into the middle of an instruction or outside the code, as one of another build does. */
function fits(map: TraceMap, bytes: Uint8Array): boolean {
  // Whoever reads a damaged module next says what is wrong with it.
  const mappable = unlessDamaged(() => mappableOffsets(bytes));
  return (
    !mappable ||
    (decodedMappings(map)[0] ?? []).every(
      // A mapping without a source only ends the one before.
      ([offset, source]) => (source === undefined ? offset in mappable : mappable[offset] === 1),
    )
  );
}

export const fitsModule = (text: string, bytes: Uint8Array): boolean => fits(flatten(text).map, bytes);

/** AssemblyScript gives the test of a loop no line. It gets that of its condition, so that it counts as a branch. */
function withoutLine(bytes: Uint8Array, offset: number): Row {
  const isPlainIf = bytes[offset] === OP.if.code && bytes[offset + 1] === EMPTY_BLOCK;
  return rowWithoutLine(isPlainIf ? offset + 2 : offset);
}

export function readSourceMap(module: WasmModule, text: string): SourceMapLines {
  const { map, names } = flatten(text);
  if (!fits(map, module.bytes)) malformed();

  // A mapping has no end of its own, and must not reach into the next function.
  const rows = module.bodies.map((body) => rowWithoutLine(startOf({ module, body }) + body.length));
  for (const [offset, source = -1, line = -1] of decodedMappings(map)[0] ?? []) {
    const file = line >= 0 && names[source];
    rows.push(file ? { offset, file, line: line + 1, isStatement: true } : withoutLine(module.bytes, offset));
  }
  const texts = new Map<string, string>();
  map.sourcesContent?.forEach(
    (content, at) => typeof content === "string" && names[at] && texts.set(names[at], content),
  );
  return { rows: rows.sort((left, right) => left.offset - right.offset), texts };
}

/**
 * Dart gives each mapping the name of the function that its code was written in. Inlined code has other names, so a
 * function gets a name only if its first and its last named instruction agree on it.
 */
export function functionNamesInMap(module: WasmModule, text: string): NameMap {
  const names = new Map<number, string>();
  const { map } = flatten(text);
  if (map.names.length === 0) return names;
  const named = (decodedMappings(map)[0] ?? []).filter((segment) => segment.length === 5);
  let next = 0;
  for (const code of functionsOf(module.bytes)) {
    while (named[next]?.[0] < startOf(code) + code.pcs[0]) next++;
    const first = next;
    while (named[next]?.[0] < startOf(code) + code.body.length) next++;
    const name = next > first && map.names[named[first][4]];
    if (name && name === map.names[named[next - 1][4]]) names.set(code.fid, name);
  }
  return names;
}

/** The URL in one of the sections that name a file. It is often relative to the module. */
export function linkIn({ custom }: Pick<WasmModule, "custom">, name: string): string | undefined {
  const section = custom.find((each) => each.name === name);
  return (section && unlessDamaged(() => new Reader(section.payload).name())) || undefined;
}
