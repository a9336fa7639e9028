// A simulation of the operand stack, to tell whether code still fits once a jump ahead of it is gone.
import { funcTypeAt } from "./module.js";
import { OP, type Opcode } from "./opcodes/index.js";
import type { Code } from "./scan.js";
import { constructType, signatureOf } from "./signature.js";
import type { ValType } from "./types.js";

type Types = readonly (ValType | undefined)[];

interface Frame {
  readonly opener: number;
  readonly stack: (ValType | undefined)[];
  /** The removed jump whose following code is on trial, and the height of the stack there. */
  trial?: { readonly jump: number; readonly height: number };
  dead?: boolean;
}

/** The removed jumps after which the code does not fit the stack, with the number of values left on it. */
export function findMisfits(code: Code, isRemoved: (opcode: Opcode) => boolean): Map<number, number> {
  const misfits = new Map<number, number>();
  const outer: Frame[] = [];
  let frame: Frame = { opener: -1, stack: [] };

  const mismatch = (): void => {
    if (frame.trial && !frame.dead) misfits.set(frame.trial.jump, frame.trial.height);
    frame.dead = true;
  };
  const pop = (types: Types): Types => {
    const values = frame.stack.splice(Math.max(0, frame.stack.length - types.length));
    const agree = types.every((type, at) => !type || !values[at] || values[at].kind === type.kind);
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
      if (opcode.flow === "close") push(results);
      else if (opcode === OP.else) push(params);
      else if (opcode === OP.catch)
        push(funcTypeAt(code.module, code.module.tags[instruction.values[0]]).params);
      continue;
    }
    const { operands, results } = signatureOf(code, instruction);
    const values = pop(operands);
    if (opcode.flow === "open") {
      const { params } = constructType(code, index);
      pop(params);
      outer.push(frame);
      frame = { opener: index, stack: [...params] };
    } else if (opcode.flow !== "leave" && opcode.flow !== "tailcall")
      push(results.map((type) => type ?? values[0]));
    // A later jump counts as removed too, so the trial covers the rest of the arm.
    else if (isRemoved(opcode)) frame.trial ??= { jump: index, height: frame.stack.length };
    else frame.dead = true;
  }
  return misfits;
}
