// Names that were found outside a module. They travel in its debug file, and so reach all that takes one.
import type { WasmModule } from "../../wasm/module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION, readNames, type NameMap } from "../../wasm/names.js";
import { Reader, unlessDamaged } from "../../wasm/reader.js";
import { Sections } from "../../wasm/sections.js";
import { encode } from "../../wasm/writer.js";

type Pairs = readonly (readonly [minified: string, name: string])[];

/** What the glue calls a module's minified imports and exports. */
export interface GlueNames {
  readonly imports: Pairs;
  readonly exports: Pairs;
  /** Functions by their index: at first only those that the glue calls through the table. */
  readonly bound?: readonly (readonly [fid: number, name: string])[];
}

/** Of a debug file: the imports' pairs of names, then the exports'. */
export const GLUE_SECTION = "whamm:glue";

export const MINIFIED_NAME = /^[A-Za-z_$][\w$]?$/;

/** Emscripten minifies the names of all imports and exports, and that of the memory with them. */
export function isMinified({ imports, exports }: Pick<WasmModule, "imports" | "exports">): boolean {
  return [...imports, ...exports].some(({ kind, name }) => kind === "memory" && MINIFIED_NAME.test(name));
}

function withSection(file: Sections, name: string, payload: Uint8Array): Uint8Array {
  file.custom = [...file.custom.filter((each) => each.name !== name), { name, payload }];
  return file.toBytes();
}

/** The debug file, or a new one, with names for the functions that it has none for. */
export function withFunctionNames(debugFile: Uint8Array | undefined, found: NameMap): Uint8Array {
  const file = new Sections(debugFile);
  const { subsections, functions } = readNames(file.findCustom("name"));
  const merged = encodeNameMap(new Map([...found, ...functions]));
  return withSection(file, "name", encodeNames(new Map(subsections).set(NAME_SUBSECTION.functions, merged)));
}

/** Adds the imported and exported functions to those that are named by index. One with several exports goes by the first. */
export function boundTo(module: WasmModule, glue: GlueNames): GlueNames {
  const [imports, exports] = [new Map(glue.imports), new Map(glue.exports)];
  const names = new Map<number, string>();
  module.imported.function.forEach(
    ({ name }, fid) => imports.has(name) && names.set(fid, imports.get(name)!),
  );
  for (const { kind, name, index } of module.exports)
    if (kind === "function" && exports.has(name) && !names.has(index)) names.set(index, exports.get(name)!);
  return { ...glue, bound: [...(glue.bound ?? []), ...names] };
}

/** `glue` is what `boundTo` gave. */
export function withGlueNames(debugFile: Uint8Array | undefined, glue: GlueNames): Uint8Array | undefined {
  if (glue.imports.length + glue.exports.length + (glue.bound?.length ?? 0) === 0) return debugFile;
  const payload = encode((out) => {
    for (const pairs of [glue.imports, glue.exports])
      out.vector(pairs, ([minified, name]) => out.name(minified).name(name));
  });
  return withSection(new Sections(withFunctionNames(debugFile, new Map(glue.bound))), GLUE_SECTION, payload);
}

/** Of a module that has been joined with its debug file. */
export function glueNamesOf({ custom }: WasmModule): GlueNames {
  const reader = new Reader(custom.find(({ name }) => name === GLUE_SECTION)?.payload ?? Uint8Array.of(0, 0));
  const pairs = (): Pairs => unlessDamaged(() => reader.vector(() => [reader.name(), reader.name()])) ?? [];
  return { imports: pairs(), exports: pairs() };
}
