// The program's imports. The hook wraps some of them, so it must first read and check them as the engine would.
import type { Loose } from "./intercept.js";
import { importsOf } from "./natives.js";

/**
 * Reads each import once and in the engine's order, since glue may serve them from getters or a proxy. What the engine
 * would refuse is kept as it is, so that instantiating with the copy gives the engine's own error.
 */
export function readImports(module: WebAssembly.Module, given: Loose): Loose {
  if (Object(given) !== given) return given;
  const copy = Object.create(null);
  for (const { module: from, name } of importsOf(module)) {
    const offered = given[from];
    if (Object(offered) !== offered) return Object.assign(copy, { [from]: offered });
    (copy[from] ??= Object.create(null))[name] = offered[name];
  }
  return copy;
}

/** A copy in which the modules of `added` take the place of those with their names. */
export const withModules = (imports: Loose, added: Loose): Loose =>
  Object.assign(Object.create(null), imports, added);
