// From bytes to an instance on this engine.
import { diagnostic, fail, messageOf, WhammError } from "../diagnostics/diagnostic.js";
import { watchImports } from "../host/watch.js";
import { SYSTEM, SYSTEM_MEMORY } from "../state/exports.js";
import { compile } from "../wasm/engine.js";
import { readDeclarations, WASI, type ModuleDeclarations } from "../wasm/module.js";
import type { LoweredModule } from "../wasm/single-memory.js";
import { explainRefusal, runnableOf, START_EXPORT } from "./runnable.js";
import { createWasi, PROBES_WASI, type WasiSettings, type WasiSystem } from "./wasi.js";

const IMPORTS_NAMED = 4;
/** The names under which WASI is imported, and the export that is the memory of each. */
const MEMORY_OF_SYSTEM = { [WASI]: "memory", [PROBES_WASI]: "memory", [SYSTEM]: SYSTEM_MEMORY };

export interface Binary {
  /** What messages call it. */
  readonly label: string;
  readonly bytes: Uint8Array;
  /** What `runnableOf` makes of the bytes, if that is at hand. */
  readonly runnable?: LoweredModule;
}

export interface LoadOptions {
  readonly wasi?: WasiSettings;
  /** Offered besides WASI. */
  readonly imports?: WebAssembly.Imports;
  /** Gives imports to use in place of some that are offered. `wasi` is the application's, if it has one. */
  readonly intercept?: (offered: WebAssembly.Imports, wasi?: WasiSystem) => WebAssembly.Imports;
  /** Called now and then while the program waits. */
  readonly onIdle?: () => void;
  /** The way out, for a module that imports something else. */
  readonly importHint?: string;
}

export interface LoadedModule {
  readonly label: string;
  /** As it was given, before any change that this engine needs. */
  readonly module: ModuleDeclarations;
  /** What the engine compiled. Its stack traces speak of these bytes. */
  readonly running: Uint8Array;
  readonly instance: WebAssembly.Instance;
  /** The exported memories that have moved to side modules. */
  readonly moved?: WebAssembly.Exports;
  /** Runs the start function, if there is one. Call it before any export. */
  start(): void;
}

function compileFor(binary: Binary, bytes: Uint8Array): WebAssembly.Module {
  try {
    return compile(bytes);
  } catch (error) {
    explainRefusal(binary.bytes, binary.label, error);
  }
}

export const isSystem = (importName: string): boolean => Object.hasOwn(MEMORY_OF_SYSTEM, importName);

/** `unknown` are the names of the imports that are not on offer. */
export function refuseImports(label: string, unknown: readonly string[], hint?: string): void {
  if (unknown.length === 0) return;
  const more = unknown.length > IMPORTS_NAMED ? ` and ${unknown.length - IMPORTS_NAMED} more` : "";
  fail(`${label} imports what nothing provides: ${unknown.slice(0, IMPORTS_NAMED).join(", ")}${more}`, hint);
}

export const unknownImports = (
  { imports }: ModuleDeclarations,
  isOffered: (from: string, name: string) => boolean,
): string[] =>
  imports
    .filter(({ module, name }) => !isOffered(module, name))
    .map(({ module, name }) => `${module}.${name}`);

function instantiate(
  label: string,
  module: WebAssembly.Module,
  imports?: WebAssembly.Imports,
): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance(module, imports);
  } catch (error) {
    const reason = messageOf(error).replace(/^WebAssembly\.Instance\(\): /, "");
    const hint =
      error instanceof WebAssembly.LinkError ? "`whamm inspect` shows the types of its imports" : undefined;
    const refusal = new WhammError([diagnostic("error", `${label} cannot be instantiated: ${reason}`, hint)]);
    throw Object.assign(refusal, { cause: error });
  }
}

export const exportsOf = ({ instance, moved }: LoadedModule): WebAssembly.Exports => ({
  ...instance.exports,
  ...moved,
});

/** Instantiates a module, with WASI ready to be called. None of its code has run yet. */
export function loadModule(binary: Binary, options: LoadOptions = {}): LoadedModule {
  const { label } = binary;
  const { main: running, sides, movedMemories } = binary.runnable ?? runnableOf(binary.bytes, label);
  const main = compileFor(binary, running);
  const module = readDeclarations(binary.bytes);
  const systems = new Map(
    Object.keys(MEMORY_OF_SYSTEM)
      .filter((name) => !options.imports?.[name] && module.imports.some((each) => each.module === name))
      .map((name) => [name as keyof typeof MEMORY_OF_SYSTEM, createWasi(options.wasi ?? {}, options.onIdle)]),
  );
  const offered: WebAssembly.Imports = {
    ...Object.fromEntries([...systems].map(([name, { imports }]) => [name, imports])),
    ...options.imports,
  };
  const isOffered = (from: string, name: string): boolean =>
    Object.hasOwn(offered, from) && Object.hasOwn(offered[from], name);
  refuseImports(label, unknownImports(module, isOffered), options.importHint);
  for (const [name, replaced] of Object.entries(options.intercept?.(offered, systems.get(WASI)) ?? {}))
    offered[name] = { ...offered[name], ...replaced };

  const sideExports = Object.fromEntries(
    sides.map(({ name, bytes }) => [name, instantiate(label, compileFor(binary, bytes)).exports]),
  );
  const watch = watchImports(main, { ...offered, ...sideExports });
  const instance = instantiate(label, main, watch.imports);
  watch.connect(instance);
  const moved = Object.fromEntries(
    Object.entries(movedMemories).map(([name, side]) => [name, sideExports[side].memory]),
  );
  for (const [name, system] of systems) {
    const memory = { ...instance.exports, ...moved }[MEMORY_OF_SYSTEM[name]];
    system.useMemory(memory instanceof WebAssembly.Memory ? memory : undefined);
  }
  return {
    label,
    module,
    running,
    instance,
    moved,
    start: () => void callIfExported(instance, START_EXPORT),
  };
}

export function callIfExported(instance: WebAssembly.Instance, name: string): boolean {
  const exported = instance.exports[name];
  if (typeof exported === "function") exported();
  return typeof exported === "function";
}
