import type { WasmModule } from "../wasm/module.js";

const exportNames = new WeakMap<WasmModule, Map<number, string>>();

/** The first, if there are several. A script may ask at every instruction, so the exports are searched once. */
function exportName(module: WasmModule, fid: number): string | undefined {
  if (!exportNames.has(module)) {
    const functions = module.exports.filter(({ kind }) => kind === "function").reverse();
    exportNames.set(module, new Map(functions.map(({ index, name }) => [index, name])));
  }
  return exportNames.get(module)!.get(fid);
}

/** From the name section, else the import or export. */
export function givenName(module: WasmModule, fid: number): string | undefined {
  return module.names.functions.get(fid) || (module.imported.function[fid]?.name ?? exportName(module, fid));
}

/** The name for people, which every function has. */
export const displayName = (module: WasmModule, fid: number): string => givenName(module, fid) ?? `#${fid}`;
