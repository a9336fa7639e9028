// From bytes to an instance on this engine.
import { diagnostic, fail, messageOf, WhammError } from "../diagnostics/diagnostic.js";
import { watchImports } from "../host/watch.js";
import { SYSTEM, SYSTEM_MEMORY } from "../state/exports.js";
import { ModuleEditor } from "../wasm/editor.js";
import { compile, engineSupports } from "../wasm/engine.js";
import { refuseInvalid, scanModule } from "../wasm/input.js";
import { readModule, WASI, type WasmModule } from "../wasm/module.js";
import { MalformedError } from "../wasm/reader.js";
import { lowerMemories, unlowered, type LoweredModule } from "../wasm/single-memory.js";
import { recordSlots } from "../wasm/slot-record.js";
import { exportStackPointer } from "./c-stack.js";
import { createWasi, PROBES_WASI, type WasiSettings, type WasiSystem } from "./wasi.js";

export const START_EXPORT = "whamm:deferred-start";
const IMPORTS_NAMED = 4;
/** The names under which WASI is imported, and the export that is the memory of each. */
const MEMORY_OF_SYSTEM = { [WASI]: "memory", [PROBES_WASI]: "memory", [SYSTEM]: SYSTEM_MEMORY };

export interface Binary {
  /** What messages call it. */
  readonly label: string;
  readonly bytes: Uint8Array;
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
  readonly module: WasmModule;
  /** What the engine compiled. Its stack traces speak of these bytes. */
  readonly running: Uint8Array;
  readonly instance: WebAssembly.Instance;
  /** The exported memories that have moved to side modules. */
  readonly moved?: WebAssembly.Exports;
  /** Runs the start function, if there is one. Call it before any export. */
  start(): void;
}

/** Throws the reason why a module cannot be compiled here. */
export function explainRefusal({ label, bytes }: Binary, error: unknown): never {
  if (!(error instanceof MalformedError || error instanceof WebAssembly.CompileError)) throw error;
  const { features } = scanModule(bytes, label);
  const missing = [...features].filter((feature) => feature !== "multi-memory" && !engineSupports(feature));
  if (missing.length === 0) refuseInvalid(label, messageOf(error));
  fail(
    `${label} uses ${missing.join(", ")}, which Node ${process.versions.node} cannot run`,
    "run it on Node 24 or later; `whamm instr` works on this version too",
  );
}

/**
 * The module with the exports that a run needs. Its start function becomes one, since Node's WASI cannot serve a start
 * function, and a trap there would leave no instance to report from.
 */
export function withRunExports(module: WasmModule, label: string): Uint8Array {
  if (module.start !== undefined) {
    const type = module.types[module.functions[module.start]];
    if (type?.form !== "func" || type.params.length + type.results.length > 0)
      refuseInvalid(label, "its start function must take and return nothing");
  }
  const editor = new ModuleEditor(module);
  editor.exportStart(START_EXPORT);
  exportStackPointer(editor, module);
  recordSlots(editor, module);
  return editor.toBytes();
}

interface Compiled {
  readonly module: WasmModule;
  readonly running: Uint8Array;
  readonly main: WebAssembly.Module;
  readonly sides: readonly (readonly [name: string, WebAssembly.Module])[];
  readonly movedMemories: LoweredModule["movedMemories"];
}

function compileForEngine(binary: Binary): Compiled {
  try {
    const module = readModule(binary.bytes);
    // The scan refuses an object file by name.
    if (module.custom.some(({ name }) => name === "linking")) scanModule(binary.bytes, binary.label);
    const bytes = withRunExports(module, binary.label);
    const { main, sides, movedMemories } = engineSupports("multi-memory")
      ? unlowered(bytes)
      : lowerMemories(bytes, 1);
    return {
      module,
      running: main,
      main: compile(main),
      sides: sides.map((side) => [side.name, compile(side.bytes)]),
      movedMemories,
    };
  } catch (error) {
    explainRefusal(binary, error);
  }
}

export const isSystem = (importName: string): boolean => Object.hasOwn(MEMORY_OF_SYSTEM, importName);

export function refuseUnknownImports(
  label: string,
  module: WasmModule,
  isOffered: (from: string, name: string) => boolean,
  hint?: string,
): void {
  const unknown = module.imports
    .filter(({ module: from, name }) => !isOffered(from, name))
    .map(({ module: from, name }) => `${from}.${name}`);
  if (unknown.length === 0) return;
  const more = unknown.length > IMPORTS_NAMED ? ` and ${unknown.length - IMPORTS_NAMED} more` : "";
  fail(`${label} imports what nothing provides: ${unknown.slice(0, IMPORTS_NAMED).join(", ")}${more}`, hint);
}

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
  const { module, running, main, sides, movedMemories } = compileForEngine(binary);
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
  refuseUnknownImports(label, module, isOffered, options.importHint);
  for (const [name, replaced] of Object.entries(options.intercept?.(offered, systems.get(WASI)) ?? {}))
    offered[name] = { ...offered[name], ...replaced };

  const sideExports = Object.fromEntries(
    sides.map(([name, side]) => [name, instantiate(label, side).exports]),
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
