// What Binaryen has written, and how it has numbered things. Imports that are added later change those numbers.
import { fail } from "../../diagnostics/diagnostic.js";
import { BinaryenFailure, type IrName } from "../ir/binaryen.js";
import type { IrModule } from "../ir/module.js";
import { readModule, type WasmModule } from "../../wasm/module.js";
import { encodedNamesOf, NAME_SUBSECTION } from "../../wasm/names.js";
import type { Code } from "../../wasm/scan.js";

interface WrittenFunction {
  readonly code: Code;
  readonly body: Uint8Array;
  /** For `followTags`. */
  readonly tags?: Uint8Array;
}

/** Some of the application's functions, with their probes. */
export interface WrittenBatch {
  readonly functions: readonly WrittenFunction[];
  readonly functionOrder: readonly IrName[];
  readonly typeGroups: WasmModule["typeGroups"];
  readonly importedMemories: number;
}

/** Binaryen's stack has a fixed size, and `alt` probes on constructs add to the depth that the scan has measured. */
export function writeModule(ir: IrModule, app: WasmModule): WasmModule {
  try {
    return readModule(ir.write(app.names.subsections.has(NAME_SUBSECTION.locals)));
  } catch (error) {
    if (!(error instanceof BinaryenFailure && /out of bounds/.test(error.message))) throw error;
    return fail(
      "with these probes a function nests too deeply to be written",
      "probe fewer of its constructs",
    );
  }
}

/** Takes these functions from what `ir` has just `written`. */
export function batchOf(ir: IrModule, written: WasmModule, functions: readonly Code[]): WrittenBatch {
  const tags = encodedNamesOf(written.names, "locals");
  return {
    functions: functions.map((code) => ({
      code,
      body: written.bodies[code.position],
      tags: tags.get(written.imported.function.length + code.position),
    })),
    functionOrder: ir.functionOrder(),
    typeGroups: written.typeGroups,
    importedMemories: written.imported.memory.length,
  };
}
