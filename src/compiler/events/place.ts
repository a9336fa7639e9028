import { memoised } from "../../symbols/memoised.js";
import { disassemble } from "../../wasm/disassemble.js";
import type { Instruction } from "../../wasm/instruction.js";
import type { SourceLines } from "../../symbols/lines/index.js";
import type { WasmModule } from "../../wasm/module.js";
import type { Code } from "../../wasm/scan.js";
import type { Event } from "./events.js";
import type { Type } from "./types.js";

/**
 * Integers and booleans are `bigint`, floats are `number`. Bytes stand for their address in `whamm_core`, or
 * are the bits of a float: a `number` does not keep those of a NaN.
 */
export type Constant = bigint | number | string | Uint8Array;

/** Text that tells lists of constants apart, for use as a key. */
export const constantsKey = (values: readonly (Constant | undefined)[] = []): string =>
  JSON.stringify(values.map((value) => (Object.is(value, -0) ? "-0" : `${value}`)));

/** What is known about the application as a whole. */
export interface Application {
  readonly module: WasmModule;
  readonly exportedFunctions: ReadonlySet<number>;
  readonly lines: SourceLines | undefined;
  /** The module's own functions. */
  readonly functions: readonly Code[];
  /** The texts that the scripts spell out. One may be the raw name of a function. */
  readonly mentioned?: ReadonlySet<string>;
  /** What the user has set with `-D`, which may name the allocator. */
  readonly parameters?: Readonly<Record<string, string>>;
}

/** One event at one instruction of the original binary: what bound variables are read from. */
export interface Place {
  readonly app: Application;
  readonly event: Event;
  readonly code: Code;
  readonly index: number;
  readonly instruction: Instruction;
  /** Bottom of the stack first. Dead code has operands whose type nothing tells. */
  readonly operandTypes: readonly (Type | undefined)[];
  readonly resultTypes: readonly (Type | undefined)[];
  /** The length of the basic or straight-line block, for those events. */
  readonly instructionCount?: number;
}

const listingOf = memoised((code: Code) => disassemble(code), new WeakMap());

export const instructionText = ({ code, index }: Place): string => listingOf(code)[index].text;

/** The memory that a script means by `APP_MEMID`: the first that is not imported, else the first. */
export function mainMemory({ memories, imported }: WasmModule): number {
  return memories.length > imported.memory.length ? imported.memory.length : 0;
}

export function functionName({ names }: WasmModule, fid: number): string {
  return names.functions.get(fid) ?? "";
}
