// A simulation of the operand stack, to tell whether code still fits once a jump ahead of it is gone.
import type { Instruction } from "./instruction.js";
import { funcTypeAt } from "./module.js";
import { OP, type Opcode } from "./opcodes/index.js";
import type { Code } from "./scan.js";
import { carriedValues, constructType, signatureOf } from "./signature.js";
import { HEAP, type ValType } from "./types.js";

type Types = readonly (ValType | undefined)[];

interface Frame {
  readonly opener: number;
  readonly stack: (ValType | undefined)[];
  /** The removed jump whose following code is on trial, and the height of the stack there. */
  trial?: { readonly jump: number; readonly height: number };
  /** So many values lay on the stack at a removed jump. No validator has held them against their uses. */
  unchecked?: number;
  dead?: boolean;
}

/** `anyref` also stands for the references whose type a signature does not tell. */
function surelyFits(value: ValType | undefined, type: ValType | undefined): boolean {
  if (value?.kind !== "ref" || type?.kind !== "ref") return value !== undefined && value.kind === type?.kind;
  return value.heap === type.heap && value.heap !== HEAP.any && (type.nullable || !value.nullable);
}

/** What a jump takes along from below its operands. */
function passedOn(code: Code, instruction: Instruction, openers: readonly number[]): Types {
  const { opcode } = instruction;
  if ((opcode.flow !== "leave" && opcode.flow !== "branch") || opcode.category === "exn") return [];
  const carried = carriedValues(code, instruction, openers);
  return opcode.operands[0] === "ref" && opcode !== OP.br_on_null ? carried.slice(0, -1) : carried;
}

/** The removed jumps after which the code does not fit the stack, with the number of values left on it. */
export function findStackMismatches(code: Code, isRemoved: (opcode: Opcode) => boolean): Map<number, number> {
  const stackMismatches = new Map<number, number>();
  const outer: Frame[] = [];
  const openers: number[] = [];
  let frame: Frame = { opener: -1, stack: [] };

  const mismatch = (): void => {
    if (frame.trial && !frame.dead) stackMismatches.set(frame.trial.jump, frame.trial.height);
    frame.dead = true;
  };
  const pop = (types: Types, takesAny = false): Types => {
    const values = frame.stack.splice(Math.max(0, frame.stack.length - types.length));
    const unchecked = takesAny ? 0 : (frame.unchecked ?? 0) - frame.stack.length;
    const agree = types.every((type, at) =>
      at < unchecked ? surelyFits(values[at], type) : !type || !values[at] || values[at].kind === type.kind,
    );
    frame.unchecked &&= Math.min(frame.unchecked, frame.stack.length);
    if (values.length < types.length || !agree) mismatch();
    return values;
  };
  const push = (types: Types): number => frame.stack.push(...types);

  for (let index = 0; index < code.length; index++) {
    const instruction = code.instruction(index);
    const { opcode } = instruction;
    if (opcode.flow === "arm" || opcode.flow === "close") {
      const { params, results } = constructType(code, frame.opener);
      pop(results);
      if (frame.stack.length > 0) mismatch();
      frame = (opcode.flow === "close" && outer.pop()) || { opener: frame.opener, stack: [] };
      if (opcode.flow === "close") openers.pop();
      if (opcode.flow === "close") push(results);
      else if (opcode === OP.else) push(params);
      else if (opcode === OP.catch)
        push(funcTypeAt(code.module, code.module.tags[instruction.values[0]]).params);
      continue;
    }
    const { operands, results } = signatureOf(code, instruction);
    const values = pop(operands, opcode === OP.drop);
    const carried = passedOn(code, instruction, openers);
    pop(carried);
    push(carried);
    if (opcode.flow === "open") {
      const { params } = constructType(code, index);
      pop(params);
      outer.push(frame);
      openers.push(index);
      frame = { opener: index, stack: [...params] };
    } else if (opcode.flow !== "leave" && opcode.flow !== "tailcall")
      push(results.map((type) => type ?? values[0]));
    else if (isRemoved(opcode)) {
      // A later jump counts as removed too, so the trial covers the rest of the arm.
      frame.trial ??= { jump: index, height: frame.stack.length };
      frame.unchecked = frame.stack.length;
    } else frame.dead = true;
  }
  return stackMismatches;
}
