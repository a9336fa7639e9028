// Why an indirect call has failed.
import { demangle } from "../symbols/demangle.js";
import { nameOrGuess } from "../symbols/names/guesses.js";
import { funcTypeAt, typeOfFunction, type WasmModule } from "../wasm/module.js";
import type { Code } from "../wasm/scan.js";
import type { SlotState } from "../wasm/slot-state.js";
import { describeFuncType } from "../wasm/types.js";

/** Plain data. */
export interface FailedCall extends SlotState {
  /** The signature that the call asks for. */
  readonly expected: string;
  /** How many functions the module that ran imports. Without it, `index` is none of that module's. */
  readonly imports?: number;
}

/** As V8 words them. A callee that fails, or overflows the stack, leaves its caller at an indirect call too. */
export const isTableTrap = (reason: string): boolean =>
  /null function|signature mismatch|table index is out of bounds/.test(reason);

export const isIndirectCall = (code: Code, index: number): boolean =>
  code.opcode(index).name.endsWith("call_indirect");

/** For the indirect call at `index`, at which a trap has happened. */
export function failedCallAt(code: Code, index: number, state: SlotState): FailedCall {
  const { module } = code;
  const expected = describeFuncType(funcTypeAt(module, code.firstIndex(index)));
  return { ...state, expected, imports: module.imported.function.length };
}

/** `original` is the module as the user knows it. */
export function failedCallText(
  { slot, tableSize, index, expected, imports }: FailedCall,
  original: WasmModule,
): string {
  const call = `the indirect call expects ${expected}, but slot ${slot}`;
  if (slot >= tableSize) return `${call} is past the table's end, at ${tableSize}`;
  if (index === undefined) return `${call} is empty${slot === 0 ? ", as for a null pointer" : ""}`;
  const fid = index < imports! ? index : index - imports! + original.imported.function.length;
  if (!(fid < original.functions.length)) return `${call} holds a function of another type`;
  const signature = describeFuncType(typeOfFunction(original, fid));
  return `${call} holds ${demangle(nameOrGuess(original, fid))}, which is ${signature}`;
}
