// Glue puts a function of JavaScript into a table by way of an adapter: a module that only exports its one import.
// Where a hook sees the adapter being made, that function is guarded for the instance whose table it enters.

export type AnyFunction = (...args: never[]) => unknown;
export type Guard = <Guarded extends AnyFunction>(fn: Guarded) => Guarded;

/** As they are before any hook replaces them. */
const { imports: importsOf, exports: exportsOf } = WebAssembly.Module;

const guards = new WeakMap<object, Guard>();
/** By the function that an adapter exports. */
const binders = new WeakMap<object, (guard: Guard) => void>();
/** Each realm has its own. `set` stays the engine's until there is an adapter, since other glue calls it very often. */
const prototypes = new Map<WebAssembly.Table, { isHooked: boolean }>();

const isTable = (value: unknown): value is WebAssembly.Table =>
  Object.prototype.toString.call(value) === "[object WebAssembly.Table]";

/** The tables among `values` belong to the instance of `guard`, unless another has come first. */
export function claimTables(values: readonly unknown[], guard: Guard): void {
  for (const table of values.filter(isTable)) {
    if (!guards.has(table)) guards.set(table, guard);
    const prototype = Object.getPrototypeOf(table);
    if (!prototypes.has(prototype)) prototypes.set(prototype, { isHooked: false });
  }
}

function hookTables(): void {
  for (const [prototype, state] of prototypes) {
    if (state.isHooked) continue;
    state.isHooked = true;
    prototype.set = new Proxy(prototype.set, {
      apply(set, table, args) {
        const guard = guards.get(table);
        if (guard) binders.get(args[1])?.(guard);
        return Reflect.apply(set, table, args);
      },
    });
  }
}

/** The function that `imports` gives to an adapter of Emscripten's `addFunction`, if `module` is one. */
function adapted(module: WebAssembly.Module, imports: WebAssembly.Imports): AnyFunction | undefined {
  const names = [
    ...importsOf(module).map((each) => `${each.module}.${each.name}`),
    ...exportsOf(module).map((each) => each.name),
  ];
  const fn = names.join() === "e.f,f" ? imports?.e?.f : undefined;
  return typeof fn === "function" && !isWasmFunction(fn as AnyFunction) ? (fn as AnyFunction) : undefined;
}

/** A wrapper would change how such a function links, and which values it can take. */
export const isWasmFunction = (fn: AnyFunction): boolean =>
  /^\d+$/.test(fn.name) && Function.prototype.toString.call(fn).includes("[native code]");

/** Gives nothing if `module` is no adapter, or no instance needs its functions guarded. */
export function instantiateAdapter(
  module: WebAssembly.Module,
  imports: WebAssembly.Imports,
  instantiate: (imports: WebAssembly.Imports) => WebAssembly.Instance,
): WebAssembly.Instance | undefined {
  const fn = prototypes.size > 0 ? adapted(module, imports) : undefined;
  if (!fn) return undefined;
  let current = fn;
  const instance = instantiate({ e: { f: (...args: never[]) => current(...args) } });
  binders.set(instance.exports.f, (guard) => (current = guard(fn)));
  hookTables();
  return instance;
}
