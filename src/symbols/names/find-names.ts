// Gathers the names that a stripped module's other files hold: its symbol map, its source map and its glue.
import { diagnostic, fail, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { readModule, type WasmModule } from "../../wasm/module.js";
import { unlessDamaged } from "../../wasm/reader.js";
import { hasWasmMagic } from "../../wasm/sniffing.js";
import { decodeText } from "../../wasm/text-encoding.js";
import type { DebugFiles } from "../debug-file.js";
import { functionNamesInMap } from "../lines/source-map.js";
import { isOlder, readIfFile } from "../local-files.js";
import { boundTo, withFunctionNames, withGlueNames, type GlueNames } from "./found-names.js";
import { readGlue } from "./glue.js";
import { fitsSymbolMap, readSymbolMap, START_OF_MAP, withoutNumbers } from "./symbol-map.js";

export interface ModuleFile {
  readonly bytes: Uint8Array;
  readonly path?: string;
}

/** The path of the JavaScript that loads the module, or what has been read from that and bound to the module. */
export type Glue = string | GlueNames;

export interface NameSources {
  /** The path of a symbol map that the user names. It must be of use. */
  readonly symbolMap?: string;
  readonly glue?: Glue;
}

/** Emscripten names the map after the file of `-o`. */
export function symbolMapsBeside({ path }: ModuleFile): string[] {
  if (path === undefined) return [];
  const stem = path.replace(/\.wasm$/i, "");
  return [path, ...["js", "mjs", "cjs", "html"].map((extension) => `${stem}.${extension}`)].map(
    (each) => `${each}.symbols`,
  );
}

export function isSymbolMap(path: string): boolean {
  const start = readIfFile(path)?.subarray(0, 32);
  return start !== undefined && START_OF_MAP.test(decodeText(start));
}

function glueAt(path: string, module: WasmModule): GlueNames {
  const file = readIfFile(path) ?? fail(`cannot read the glue ${path}`, "check the path");
  const glue = readGlue(decodeText(file), module);
  if (typeof glue === "string") fail(`${path} ${glue}`, "pass the JavaScript that was built with the module");
  return boundTo(module, glue);
}

/** The debug file with those names added, the surest first. */
export function findNames(
  { bytes, path }: ModuleFile,
  { debugFile, sourceMap }: DebugFiles,
  { symbolMap, glue: given }: NameSources,
): { debugFile?: Uint8Array; warnings: Diagnostic[] } {
  const maps = (symbolMap === undefined ? symbolMapsBeside({ bytes, path }) : [symbolMap]).flatMap(
    (place) => {
      const file = readIfFile(place);
      return file ? [{ place, names: readSymbolMap(decodeText(file)) }] : [];
    },
  );
  const needsModule = maps.length > 0 || sourceMap !== undefined || typeof given === "string";
  // Whoever reads a damaged module next says what is wrong with it.
  const module = needsModule && hasWasmMagic(bytes) ? unlessDamaged(() => readModule(bytes)) : undefined;
  const warnings: Diagnostic[] = [];
  if (!module)
    return { debugFile: typeof given === "object" ? withGlueNames(debugFile, given) : debugFile, warnings };

  const glue = typeof given === "string" ? glueAt(given, module) : given;
  const map = maps.find(({ names }) => names && fitsSymbolMap(names, module, new Map(glue?.exports)));
  const hint = "build it again with `--emit-symbol-map`";
  if (maps.length > 0 && !map) {
    const [{ place, names }] = maps;
    const message = `${place} ${names ? "is the symbol map of another build" : "is no symbol map"}`;
    if (symbolMap !== undefined) fail(message, hint);
    warnings.push(diagnostic("warning", `${message}, so its names are left out`, hint));
  }
  if (map && isOlder(map.place, path)) {
    const message = `the symbol map ${map.place} is older than ${path}, so its names may be those of an earlier build`;
    warnings.push(diagnostic("warning", message, hint));
  }

  for (const names of [map && withoutNumbers(map.names!), sourceMap && functionNamesInMap(module, sourceMap)])
    if (names && names.size > 0) debugFile = withFunctionNames(debugFile, names);
  return { debugFile: glue ? withGlueNames(debugFile, glue) : debugFile, warnings };
}
