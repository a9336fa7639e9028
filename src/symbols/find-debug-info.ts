// Finds the source map and the debug file of a module on this machine.
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { diagnostic, fail, type Diagnostic } from "../diagnostics/diagnostic.js";
import { orNothing } from "../diagnostics/or-nothing.js";
import { unlessDamaged } from "../wasm/reader.js";
import { hasWasmMagic } from "../wasm/sniffing.js";
import { decodeText } from "../wasm/text-encoding.js";
import { objectionTo, sectionsOf, type DebugFiles } from "./debug-file.js";
import { findSplitDwarf } from "./find-split-dwarf.js";
import { ELSEWHERE } from "./lines/paths.js";
import { fitsModule, linkIn, LINK_SECTION, withSourcePaths } from "./lines/source-map.js";
import { isFile, isOlder, readIfFile } from "./local-files.js";
import { findNames, isSymbolMap, symbolMapsBeside, type Glue, type ModuleFile } from "./names/find-names.js";
import { isPlainlyUnder, realPath } from "./readable-folders.js";

export interface FoundDebugFiles extends DebugFiles {
  /** Of files that the module names, and that are missing, of no use or doubtful. */
  readonly warnings: readonly Diagnostic[];
}

const HOW_TO_NAME = "pass it with `--debug-file`";

function pathOfUrl(url: string): string {
  const decode = (): string =>
    url.startsWith("file:///") ? fileURLToPath(url) : decodeURIComponent(url.replace(/[?#].*/s, ""));
  return orNothing(decode) ?? url;
}

function foldersAbove(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersAbove(parent)];
}

/**
 * The specification has sources relative to the map. AssemblyScript has them relative to the project, behind a
 * `sourceRoot` that is no folder. One that is found nowhere keeps its name.
 */
function locateSource(source: string, rooted: string, folder: string): string {
  if (ELSEWHERE.test(rooted)) return rooted;
  const places = [
    resolve(folder, rooted),
    ...[...foldersAbove(resolve(folder)), "."].map((each) => resolve(each, source)),
  ];
  const found = ELSEWHERE.test(source) ? undefined : places.find(isFile);
  if (found === undefined) return source.startsWith("~lib/") ? source : rooted;
  const near = relative(".", found);
  return (isAbsolute(near) || near.split(sep)[0] === ".." ? found : near).replaceAll(sep, "/");
}

/** What the file is, or why it is of no use. */
function interpret(file: Uint8Array, folder: string, module: Uint8Array): DebugFiles | string {
  if (hasWasmMagic(file)) return objectionTo(file, module) ?? { debugFile: file };
  const locate = (source: string, rooted: string): string => locateSource(source, rooted, folder);
  const sourceMap = unlessDamaged(() => withSourcePaths(decodeText(file), locate));
  if (sourceMap === undefined) return "is neither a source map nor a WebAssembly module";
  return fitsModule(sourceMap, module) ? { sourceMap } : "is of another build";
}

interface Finding {
  /** What the file is, or why it is of no use. */
  readonly info: DebugFiles | string;
  readonly place?: string;
}

/** The files that a link may mean. A server's URL often stands for one that was built beside the module. */
function placesOf(url: string, folder: string): string[] {
  const linked = pathOfUrl(url);
  const isRelative = !ELSEWHERE.test(linked) && !isAbsolute(linked);
  return [...(isRelative ? [join(folder, linked)] : []), join(folder, basename(linked))].filter(isFile);
}

/** A module without a file can only hold its map. */
function linksOf({ bytes, path }: ModuleFile): { url: string; what: string }[] {
  const sections = sectionsOf(bytes);
  return [
    [LINK_SECTION.sourceMap, "source map"],
    [LINK_SECTION.debugFile, "debug file"],
  ].flatMap(([name, what]) => {
    const url = sections && linkIn(sections, name);
    return url && (path !== undefined || url.startsWith("data:")) ? [{ url, what }] : [];
  });
}

/** The files that `findDebugInfo` may read, and any that the module names in vain. No output may replace one. */
export function debugPathsOf(module: ModuleFile, namedFile?: string): string[] {
  const linked = linksOf(module).flatMap(({ url }) => placesOf(url, dirname(module.path ?? ".")));
  const { bytes, path } = module;
  if (path !== undefined) findSplitDwarf({ bytes, path }, undefined, (place) => void linked.push(place));
  linked.push(...symbolMapsBeside(module).filter(isFile));
  return [...new Set(namedFile === undefined ? linked : [namedFile, ...linked])];
}

function mayBeNamed(place: string, modulePath: string, sourceRoots: readonly string[]): boolean {
  const roots = [dirname(modulePath), ...realPath(modulePath).map(dirname), ".", ...sourceRoots].flatMap(
    realPath,
  );
  return isFile(place) && realPath(place).some((real) => isPlainlyUnder(roots, real));
}

function follow(url: string, { bytes, path = "." }: ModuleFile, sourceRoots: readonly string[]): Finding {
  const folder = dirname(path);
  const [, isBase64, inline] = /^data:[^,]*?(;base64)?,(.*)$/s.exec(url) ?? [];
  if (inline !== undefined) {
    const file = isBase64
      ? Buffer.from(inline, "base64")
      : Buffer.from(pathOfUrl(inline.replace(/[?#]/g, encodeURIComponent)));
    return { info: interpret(file, folder, bytes) };
  }
  const places = placesOf(url, folder);
  const place = places.find((each) => mayBeNamed(each, path, sourceRoots));
  if (place === undefined && places.length > 0)
    return { info: "lies outside the folders that a module may name files in" };
  const file = place && readIfFile(place);
  return { info: file ? interpret(file, dirname(place), bytes) : "is missing", place };
}

/** A source map holds no mark of its build, so one that fits the instructions may still have other lines. */
function doubtsOf({ info, place }: Finding, { path }: ModuleFile): Diagnostic[] {
  if (typeof info === "string" || !info.sourceMap || place === undefined || !isOlder(place, path)) return [];
  const message = `the source map ${place} is older than ${path}, so its lines may be those of an earlier build`;
  return [diagnostic("warning", message, "build both again")];
}

function readNamedFile(place: string, module: ModuleFile): FoundDebugFiles {
  if (!hasWasmMagic(module.bytes)) fail("a debug file describes a binary module, and this is none");
  const file =
    readIfFile(place) ??
    fail(`cannot read the debug file ${place}`, `check the path: it leads to ${resolve(place)}`);
  const info = sectionsOf(module.bytes) ? interpret(file, dirname(place), module.bytes) : {};
  if (typeof info === "string")
    fail(
      `${place} ${info}`,
      "pass the module's source map or symbol map, or the build that it was stripped from",
    );
  return { ...info, warnings: doubtsOf({ info, place }, module) };
}

function followLinks(module: ModuleFile, sourceRoots: readonly string[]): FoundDebugFiles {
  let found: DebugFiles = {};
  const warnings: Diagnostic[] = [];
  for (const { url, what } of linksOf(module)) {
    const { info, place } = follow(url, module, sourceRoots);
    warnings.push(...doubtsOf({ info, place }, module));
    if (typeof info !== "string") found = { ...found, ...info };
    else {
      const shown = url.startsWith("data:") ? "in it" : url;
      const message = `${module.path ?? "the module"} names the ${what} ${shown}, which ${info}`;
      warnings.push(diagnostic("warning", message, HOW_TO_NAME));
    }
  }
  return { ...found, warnings };
}

function findLines(
  module: ModuleFile,
  namedFile: string | undefined,
  sourceRoots: readonly string[],
): FoundDebugFiles {
  const found = namedFile === undefined ? followLinks(module, sourceRoots) : readNamedFile(namedFile, module);
  const { bytes, path } = module;
  if (path === undefined) return found;
  const readNamed = (place: string): Uint8Array | undefined =>
    mayBeNamed(place, path, sourceRoots) ? readIfFile(place) : undefined;
  const { debugFile, missing } = findSplitDwarf({ bytes, path }, found.debugFile, readNamed);
  const files = missing[0] + (missing.length > 1 ? ` and ${missing.length - 1} more` : "");
  const warning = diagnostic(
    "warning",
    `${path} keeps variables and inlined calls in ${files}, which cannot be read here or is of another build`,
    `put the .dwo files or ${basename(path)}.dwp beside the module, or name their folder with \`--source-root\``,
  );
  return {
    ...found,
    ...(debugFile && { debugFile }),
    warnings: [...found.warnings, ...(missing.length > 0 ? [warning] : [])],
  };
}

/**
 * Follows the module's `sourceMappingURL` and `external_debug_info`, from its `path`, to files under its own folder,
 * the current one or one of `sourceRoots`. A `namedFile` of either kind takes their place, and must be of use. Split
 * DWARF is looked for in the same folders. The names of a symbol map, beside the module or named, and those of the
 * `glue` are added to the debug file.
 */
export function findDebugInfo(
  module: ModuleFile,
  namedFile?: string,
  sourceRoots: readonly string[] = [],
  glue?: Glue,
): FoundDebugFiles {
  const symbolMap = namedFile !== undefined && isSymbolMap(namedFile) ? namedFile : undefined;
  const found = findLines(module, symbolMap === undefined ? namedFile : undefined, sourceRoots);
  const { debugFile, warnings } = findNames(module, found, { symbolMap, glue });
  return { ...found, ...(debugFile && { debugFile }), warnings: [...found.warnings, ...warnings] };
}
