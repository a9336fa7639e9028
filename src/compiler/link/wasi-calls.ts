// Which of a module's imports are functions of WASI preview 1.
import { typeOfFunction, WASI, type WasmModule } from "../../wasm/module.js";
import { describeFuncType, VAL } from "../../wasm/types.js";
import { isWasiCall, parametersOf } from "../../wasm/wasi/calls.js";

/** Whether an imported function is one of WASI's, with the type that WASI gives it. */
export function isWasiFunction(module: WasmModule, fid: number): boolean {
  const { module: from, name } = module.imported.function[fid];
  if (from !== WASI || !isWasiCall(name)) return false;
  const params = parametersOf(name).map((word) => (word === "=" ? VAL.i64 : VAL.i32));
  const results = name === "proc_exit" ? [] : [VAL.i32];
  return describeFuncType(typeOfFunction(module, fid)) === describeFuncType({ params, results });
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
