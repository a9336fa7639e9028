// What an instruction takes from the stack and leaves there, with the exact types that validation sees.
import type { Instruction } from "../../wasm/instruction.js";
import { readOpcode } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import type { Code } from "../../wasm/scan.js";
import { signatureOf } from "../../wasm/signature.js";
import { HEAP, refType, type RefType, type ValType } from "../../wasm/types.js";

export interface Effect {
  readonly pops: number;
  readonly pushes: readonly ValType[];
}

export interface EffectContext {
  readonly code: Code;
  readonly index: number;
  readonly hasTypedReferences: boolean;
  /** The type of an operand, counted from the top. */
  operand(position: number): ValType;
  labelTypes(label: number): readonly ValType[];
}

const I31 = -0x14;

/** A branch that is not taken gives the values that it would have carried the types of its label. */
function branchEffect(context: EffectContext, { opcode, values }: Instruction): Effect {
  const carried = context.labelTypes(values[0]);
  if (opcode.name === "br_if") return { pops: carried.length + 1, pushes: carried };
  if (opcode.name === "br_on_null") {
    const { heap } = context.operand(0) as RefType;
    return { pops: carried.length + 1, pushes: [...carried, refType(heap, false)] };
  }
  const below = carried.slice(0, -1);
  if (opcode.name === "br_on_non_null") return { pops: carried.length, pushes: below };
  const reader = new Reader(context.code.body, context.code.pcs[context.index]);
  readOpcode(reader);
  const flags = reader.byte();
  const [fromNull, toNull] = [(flags & 1) !== 0, (flags & 2) !== 0];
  const left =
    opcode.name === "br_on_cast" ? refType(values[1], fromNull && !toNull) : refType(values[2], toNull);
  return { pops: carried.length, pushes: [...below, left] };
}

function exactResult(context: EffectContext, { opcode, values }: Instruction): ValType | undefined {
  const operand = (): RefType => context.operand(0) as RefType;
  switch (opcode.name) {
    case "select":
      return context.operand(1);
    case "ref.null":
    case "ref.cast_null":
      return refType(values[0]);
    case "ref.func":
      if (!context.hasTypedReferences) return refType(HEAP.func);
      return refType(context.code.module.functions[values[0]], false);
    case "ref.as_non_null":
      return refType(operand().heap, false);
    case "any.convert_extern":
      return refType(HEAP.any, operand().nullable);
    case "extern.convert_any":
      return refType(HEAP.extern, operand().nullable);
    case "ref.i31":
      return refType(I31, false);
    default:
      // What remains is a cast or an allocation.
      return opcode.results[0] === "ref" ? refType(values[0], false) : undefined;
  }
}

/** For every instruction that neither shapes the code nor always leaves it. */
export function effectOf(context: EffectContext): Effect {
  const instruction = context.code.instruction(context.index);
  if (instruction.opcode.flow === "branch") return branchEffect(context, instruction);
  const { operands, results } = signatureOf(context.code, instruction);
  const exact = exactResult(context, instruction);
  return { pops: operands.length, pushes: exact ? [exact] : (results as ValType[]) };
}
