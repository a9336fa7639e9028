// The pieces of code that side modules and the main module's copy loops share.
import type { Limits } from "../entries.js";
import { HAS_MEMORY_INDEX } from "../instruction.js";
import { OP, writeOpcode, type Opcode } from "../opcodes/index.js";
import { EMPTY_BLOCK, VAL, type FuncType } from "../types.js";
import type { Writer } from "../writer.js";

export type AddressKind = "i32" | "i64";

export const addressKind = ({ wide }: Limits): AddressKind => (wide ? "i64" : "i32");

/** A function that lowering adds. Its body starts with the local declarations. */
export interface AddedFunction {
  readonly type: FuncType;
  readonly body: Uint8Array;
}

/** An access to memory, but for its offset. */
export interface Access {
  readonly opcode: Opcode;
  readonly memory: number;
  readonly align: number;
  readonly lane?: number;
}

export const funcType = (params: (keyof typeof VAL)[], results: (keyof typeof VAL)[] = []): FuncType => ({
  params: params.map((kind) => VAL[kind]),
  results: results.map((kind) => VAL[kind]),
});

/** Writes an instruction whose immediates are all unsigned numbers. */
export function emit(out: Writer, name: string, ...immediates: number[]): void {
  writeOpcode(out, OP[name]);
  for (const immediate of immediates) out.unsigned(immediate);
}

export const open = (out: Writer, name: "block" | "loop" | "if"): void => emit(out, name, EMPTY_BLOCK);

export function emitConstant(out: Writer, kind: AddressKind, value: number | bigint): void {
  writeOpcode(out, OP[`${kind}.const`]);
  if (kind === "i32") return void out.signed(Number(value) | 0);
  let rest = BigInt.asIntN(64, BigInt(value));
  for (; rest >= 64n || rest < -64n; rest >>= 7n) out.byte(Number(rest & 127n) | 128);
  out.signed(Number(rest));
}

export function emitAccess(out: Writer, { opcode, memory, align, lane }: Access): void {
  writeOpcode(out, opcode);
  if (memory === 0) out.byte(align);
  else out.byte(align | HAS_MEMORY_INDEX).unsigned(memory);
  out.byte(0);
  if (lane !== undefined) out.byte(lane);
}

/**
 * Takes a condition, and if it holds traps as an access out of bounds does: no memory has eight bytes at the
 * last address. `load` writes an `i64.load`.
 */
export function emitTrapIf(out: Writer, kind: AddressKind, load: () => void): void {
  open(out, "if");
  emitConstant(out, kind, -1);
  load();
  emit(out, "unreachable");
  emit(out, "end");
}
