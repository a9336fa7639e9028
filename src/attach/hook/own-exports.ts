// An instance's exports as the original module would have given them: nothing of the probes, and the same names.
import { isWasmFunction } from "../../host/table-functions.js";
import type { Build } from "../protocol.js";
import type { Loose } from "./intercept.js";
import { exportsOf, importsOf } from "./natives.js";

/** The `name` of an exported Wasm function is its index in the module. */
const rename = (fn: object, index: number): unknown =>
  Object.defineProperty(fn, "name", { value: `${index}` });

export const functionImportsOf = (module: WebAssembly.Module): WebAssembly.ModuleImportDescriptor[] =>
  importsOf(module).filter(({ kind }) => kind === "function");

/**
 * The probes' imports move the indices of the module's own functions up. This gives those in its tables their old
 * names. An imported table may hold the functions of other instances, so it is left alone.
 */
export function restoreNamesInTables(
  original: WebAssembly.Module,
  { module, build }: { readonly module: WebAssembly.Module; readonly build: Build },
  exports: Loose,
): void {
  const firstOwn = functionImportsOf(module).length;
  const shift = firstOwn - functionImportsOf(original).length;
  if (shift === 0 || importsOf(original).some(({ kind }) => kind === "table")) return;
  const functions = new Set<Loose>();
  for (const { name, kind } of exportsOf(original)) {
    if (kind === "table")
      for (let slot = exports[name].length; slot-- > 0;) functions.add(exports[name].get(slot));
  }
  for (const fn of functions) {
    const index = typeof fn === "function" ? Number(fn.name) : NaN;
    if (index >= firstOwn && index < build.firstAdded) rename(fn, index - shift);
  }
}

export function ownExports(
  original: WebAssembly.Module,
  build: Build,
  exports: Loose,
  imports: Loose,
): object {
  const imported = functionImportsOf(original).map(({ module, name }) => imports[module][name]);
  const own = Object.create(null);
  exportsOf(original).forEach(({ name, kind }, at) => {
    const index = build.exportIndices![at];
    if (kind !== "function") own[name] = exports[name];
    // A function of another instance keeps its identity as it passes through.
    else if (index in imported && isWasmFunction(imported[index])) own[name] = imported[index];
    else own[name] = rename(exports[name], index);
  });
  return Object.freeze(own);
}
