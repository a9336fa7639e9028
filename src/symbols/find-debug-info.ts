// Finds the source map and the debug file of a module on this machine.
import { readFileSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { diagnostic, fail, type Diagnostic } from "../diagnostics/diagnostic.js";
import { hasWasmMagic } from "../wasm/sniffing.js";
import { Sections } from "../wasm/sections.js";
import { decodeText } from "../wasm/text-encoding.js";
import { objectionTo, type DebugFiles } from "./debug-file.js";
import { unlessDamaged } from "./lines/dwarf.js";
import { ELSEWHERE } from "./lines/paths.js";
import { fitsModule, linkIn, LINK_SECTION, withSourcePaths } from "./lines/source-map.js";

export interface FoundDebugFiles extends DebugFiles {
  /** Of files that the module names, and that are missing or of no use. */
  readonly warnings: readonly Diagnostic[];
}

const HOW_TO_NAME = "pass it with `--debug-file`";

function isFile(path: string): boolean {
  try {
    return !ELSEWHERE.test(path) && statSync(path).isFile();
  } catch {
    return false;
  }
}

function read(path: string): Uint8Array | undefined {
  try {
    return isFile(path) ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

function pathOfUrl(url: string): string {
  try {
    return url.startsWith("file:///") ? fileURLToPath(url) : decodeURIComponent(url.replace(/[?#].*/s, ""));
  } catch {
    return url;
  }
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

function follow(url: string, { bytes, path }: { bytes: Uint8Array; path?: string }): DebugFiles | string {
  const folder = dirname(path ?? ".");
  const [, isBase64, inline] = /^data:[^,]*?(;base64)?,(.*)$/s.exec(url) ?? [];
  if (inline !== undefined)
    return interpret(
      isBase64
        ? Buffer.from(inline, "base64")
        : Buffer.from(pathOfUrl(inline.replace(/[?#]/g, encodeURIComponent))),
      folder,
      bytes,
    );
  const linked = pathOfUrl(url);
  // A module must not name just any file. A server's URL often stands for one that was built beside the module.
  const isRelative = !ELSEWHERE.test(linked) && !isAbsolute(linked);
  const places = [...(isRelative ? [join(folder, linked)] : []), join(folder, basename(linked))];
  const place = places.find(isFile);
  const file = place && read(place);
  return file ? interpret(file, dirname(place), bytes) : "is missing";
}

/**
 * Follows the module's `sourceMappingURL` and `external_debug_info`, from its `path`. A `namedFile` of either kind
 * takes their place, and must be of use.
 */
export function findDebugInfo(
  module: { readonly bytes: Uint8Array; readonly path?: string },
  namedFile?: string,
): FoundDebugFiles {
  const { bytes, path } = module;
  // Whoever reads the module next says what is wrong with it.
  const sections = hasWasmMagic(bytes) ? unlessDamaged(() => new Sections(bytes)) : undefined;
  if (namedFile !== undefined) {
    if (!hasWasmMagic(bytes)) fail("a debug file describes a binary module, and this is none");
    const file =
      read(namedFile) ??
      fail(`cannot read the debug file ${namedFile}`, `check the path: it leads to ${resolve(namedFile)}`);
    const info = sections ? interpret(file, dirname(namedFile), bytes) : {};
    if (typeof info !== "string") return { ...info, warnings: [] };
    fail(`${namedFile} ${info}`, "pass the module's source map, or the build that it was stripped from");
  }
  let found: DebugFiles = {};
  const warnings: Diagnostic[] = [];
  for (const [name, what] of [
    [LINK_SECTION.sourceMap, "source map"],
    [LINK_SECTION.debugFile, "debug file"],
  ]) {
    const url = sections && linkIn(sections, name);
    if (!url || (path === undefined && !url.startsWith("data:"))) continue;
    const info = follow(url, module);
    const shown = url.startsWith("data:") ? "in it" : url;
    if (typeof info !== "string") found = { ...found, ...info };
    else
      warnings.push(
        diagnostic(
          "warning",
          `${path ?? "the module"} names the ${what} ${shown}, which ${info}`,
          HOW_TO_NAME,
        ),
      );
  }
  return { ...found, warnings };
}
