// Rewrites a module into what the engine is given for a run.
import { fail, messageOf } from "../diagnostics/diagnostic.js";
import { HOST_EXPORT } from "../state/exports.js";
import { ModuleEditor } from "../wasm/editor.js";
import { engineSupports } from "../wasm/engine.js";
import { refuseInvalid, scanModule } from "../wasm/input.js";
import { findExport, readModule, type WasmModule } from "../wasm/module.js";
import { MalformedError } from "../wasm/reader.js";
import { lowerMemories, unlowered, type LoweredModule } from "../wasm/single-memory.js";
import { recordSlots } from "../wasm/slot-record.js";
import { exportStackPointer } from "./c-stack.js";

export const START_EXPORT = "whamm:deferred-start";

/** Throws the reason why a module cannot be compiled here. */
export function explainRefusal(bytes: Uint8Array, label: string, error: unknown): never {
  if (!(error instanceof MalformedError || error instanceof WebAssembly.CompileError)) throw error;
  const { module, features } = scanModule(bytes, label);
  const missing = [...features].filter((feature) => feature !== "multi-memory" && !engineSupports(feature));
  if (missing.length > 0)
    fail(
      `${label} uses ${missing.join(", ")}, which Node ${process.versions.node} cannot run`,
      "run it on Node 24 or later; `whamm instr` works on this version too",
    );
  if (findExport(module, HOST_EXPORT.snapshot, "function") === undefined)
    refuseInvalid(label, messageOf(error));
  fail(`with its probes, ${label} is refused by the engine: ${messageOf(error)}`);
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

/** The module with the exports that a run needs, and no more memories than this engine allows. */
export function runnableOf(bytes: Uint8Array, label: string): LoweredModule {
  try {
    const module = readModule(bytes);
    // The scan refuses an object file by name.
    if (module.custom.some(({ name }) => name === "linking")) scanModule(bytes, label);
    const exporting = withRunExports(module, label);
    const fits = module.memories.length <= 1 || engineSupports("multi-memory");
    return fits ? unlowered(exporting) : lowerMemories(exporting, 1);
  } catch (error) {
    explainRefusal(bytes, label, error);
  }
}
