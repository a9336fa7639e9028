// The public names of the imports and exports that Emscripten has minified, from the JavaScript that loads the module.
import { groupBy } from "../../state/grouping.js";
import { typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { EMBIND_PREFIX, embindNamesOf } from "./embind.js";
import { isMinified, MINIFIED_NAME, type GlueNames } from "./found-names.js";
import { readGlueSyntax, type GlueSyntax, type Read } from "./glue-syntax.js";
import { runtimeExportsOf } from "./runtime-exports.js";

type Pair = readonly [minified: string, name: string];

/** The few functions to whose names Emscripten adds no underscore. */
const UNPREFIXED = /^(dynCall_\w+|invoke_\w+|stack(Save|Restore|Alloc)|[gs]etTempRet0)$/;
/** A minifier makes up variables such as `_e`, and leaves the properties of `Module` alone. */
const SHORTEST_VARIABLE = 4;
/** The numbers of parameters and of results. They expose the glue of another build. */
const WELL_KNOWN = new Map([
  ["malloc", "1 1"],
  ["free", "1 0"],
  ["calloc", "2 1"],
  ["realloc", "2 1"],
  ["__wasm_call_ctors", "0 0"],
]);

function symbolOf(name: string): string[] {
  if (UNPREFIXED.test(name)) return [name];
  return /^_./.test(name) ? [name.slice(1)] : [];
}

/** Rollup tells the variables of two files apart by `$1`. */
const symbolOfVariable = (name = ""): string[] =>
  name.length < SHORTEST_VARIABLE ? [] : symbolOf(name.replace(/\$\d+$/, ""));

const namesIn = ({ properties, variables }: Read): string[] =>
  [...properties.flatMap(symbolOf), ...variables.flatMap(symbolOfVariable)].slice(0, 1);

/** Without the keys that have several names: a wrong name is worse than none. */
function agreed<T extends readonly [key: unknown, name: string]>(pairs: readonly T[]): T[] {
  return [...groupBy(pairs, ([key]) => key).values()].flatMap((same) =>
    same.every(([, name]) => name === same[0][1]) ? [same[0]] : [],
  );
}

/** Of several scripts that fit one module, as a minified one and its original do. */
export function agreedAmong(all: readonly GlueNames[]): GlueNames {
  return {
    imports: agreed(all.flatMap(({ imports }) => imports)),
    exports: agreed(all.flatMap(({ exports }) => exports)),
    bound: agreed(all.flatMap(({ bound = [] }) => bound)),
  };
}

/**
 * Every build numbers its exports `a`, `b`, `c` and so on, so the keys of any glue are found in any module. An object
 * stands for this module's exports only if it ends where they do, and if what is known of each function fits.
 */
function holdsExports(reads: readonly Read[], module: WasmModule): boolean {
  const exports = module.exports.filter(({ name }) => MINIFIED_NAME.test(name));
  const byName = new Map(exports.map((each) => [each.name, each]));
  const keys = new Set(reads.map(({ key }) => key));
  const fits = (read: Read): boolean => {
    const [[name], item] = [namesIn(read), byName.get(read.key)];
    if (name === undefined) return true;
    if (item?.kind !== "function") return item?.kind === "global" || item?.kind === "tag";
    const { params, results } = typeOfFunction(module, item.index);
    const shape = `${params.length} ${results.length}`;
    return (read.arity ?? params.length) === params.length && (WELL_KNOWN.get(name) ?? shape) === shape;
  };
  const isRead = ({ name }: { name: string }): boolean => keys.has(name);
  return (
    exports.length > 0 &&
    isRead(exports.at(-1)!) &&
    2 * exports.filter(isRead).length > exports.length &&
    reads.every(fits)
  );
}

/** Nothing if no object literal has just the module's imports. */
function importNames({ literals }: GlueSyntax, { imports }: WasmModule): Pair[] | undefined {
  const keys = imports.map(({ name }) => name).filter((name) => MINIFIED_NAME.test(name));
  if (keys.length === 0) return [];
  const fitting = literals.filter((each) => each.size === keys.length && keys.every((key) => each.has(key)));
  const pairs = fitting.flatMap((literal) =>
    [...literal].flatMap(([key, variable]) => symbolOfVariable(variable).map((name): Pair => [key, name])),
  );
  return fitting.length > 0 ? agreed(pairs) : undefined;
}

/** Whether its glue can add any name. */
export const gainsByGlue = (module: WasmModule): boolean =>
  isMinified(module) ||
  (module.names.functions.size === 0 && module.imports.some(({ name }) => name.startsWith(EMBIND_PREFIX)));

/** The names, or why the text is of no use, as the end of a sentence. */
export function readGlue(text: string, module: WasmModule): GlueNames | string {
  const syntax = readGlueSyntax(text, (key) => MINIFIED_NAME.test(key));
  if (!syntax) return "is not JavaScript";
  const boundBy = (imports: ReadonlyMap<string, string>): GlueNames["bound"] =>
    embindNamesOf(
      module,
      module.imported.function.map(({ name }) => imports.get(name) ?? name),
    );
  if (!isMinified(module)) return { imports: [], exports: [], bound: boundBy(new Map()) };
  const imports = importNames(syntax, module);
  const reads = syntax.objects.filter((each) => holdsExports(each, module)).flat();
  const exports = reads.flatMap((read) => namesIn(read).map((name): Pair => [read.key, name]));
  if (!imports || exports.length === 0) return "is not the glue of this build";
  const named = new Set(exports.map(([key]) => key));
  return {
    imports,
    exports: [...agreed(exports), ...runtimeExportsOf(module, named)],
    bound: boundBy(new Map(imports)),
  };
}
