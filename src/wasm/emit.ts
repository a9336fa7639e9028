// Writes instructions, for the code that is added to a module without Binaryen.
import type { Limits } from "./entries.js";
import { readConstExpression, writeMemArg, type ConstExpression } from "./instruction.js";
import { OP, writeOpcode, type Opcode } from "./opcodes/index.js";
import { Reader } from "./reader.js";
import { EMPTY_BLOCK, VAL, type FuncType } from "./types.js";
import { encode, type Writer } from "./writer.js";

export type AddressKind = "i32" | "i64";

export const addressKind = ({ wide }: Limits): AddressKind => (wide ? "i64" : "i32");

/** A function to add to a module. Its body starts with the local declarations. */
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
  if (kind === "i32") out.signed(Number(value) | 0);
  else out.wide(BigInt(value));
}

export function emitAccess(out: Writer, { opcode, memory, align, lane }: Access, offset = 0): void {
  writeMemArg(writeOpcode(out, opcode), align, memory).unsigned(offset);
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

/** The body of a function without locals, around the instructions that `write` writes. */
export function bodyOf(write: (out: Writer) => void): Uint8Array {
  return encode((out) => {
    write(out.byte(0));
    emit(out, "end");
  });
}

/** Instructions from their text, parted by `;` or lines. An access takes its memory and offset; a block has no type. */
export function assemble(text: string): Uint8Array {
  return encode((out) => {
    for (const line of text.split(/[;\n]/)) {
      const [name, ...words] = line.trim().split(/ +/);
      if (name === "") continue;
      const [opcode, numbers] = [OP[name], words.map(Number)];
      const [kind] = opcode.immediates;
      if (kind === "i32" || kind === "i64") emitConstant(out, kind, numbers[0]);
      else if (kind === "memarg") emitAccess(out, { opcode, memory: numbers[0], align: 0 }, numbers[1]);
      else if (kind === "blocktype") emit(out, name, EMPTY_BLOCK);
      else emit(out, name, ...numbers);
    }
  });
}

/** Where a segment starts. */
export const offsetOf = (start: number): ConstExpression =>
  readConstExpression(new Reader(assemble(`i32.const ${start}; end`)));
