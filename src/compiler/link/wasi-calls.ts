// Which of a module's imports are functions of WASI preview 1.
import { WASI, type WasmModule } from "../../wasm/module.js";
import { hasWasiType, isWasiCall } from "../../wasm/wasi/calls.js";

/** Whether an imported function is one of WASI's, with the type that WASI gives it. */
export function isWasiFunction(module: WasmModule, fid: number): boolean {
  const { module: from, name } = module.imported.function[fid];
  return from === WASI && hasWasiType(module, fid, name);
}

/** Some engines add functions of their own to WASI's module, but none changes the type of a standard one. */
export function importsOnlyWasi(module: WasmModule): boolean {
  return (
    module.imports.length === module.imported.function.length &&
    module.imports.every(({ module: from, name }, fid) =>
      isWasiCall(name) ? isWasiFunction(module, fid) : from === WASI,
    )
  );
}

export const [STANDARD_OUTPUT, STANDARD_ERROR] = [1, 2];
