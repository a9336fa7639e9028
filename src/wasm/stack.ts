// A simulation of the operand stack, for the two questions that the opcodes alone do not answer.
import { funcTypeAt } from "./module.js";
import { OP, type Opcode } from "./opcodes/index.js";
import type { Code } from "./scan.js";
import { constructType, signatureOf } from "./signature.js";
import type { ValType } from "./types.js";

interface Value {
  readonly type: ValType | undefined;
  /** The height of the expression tree that computes it. */
  readonly depth: number;
}

interface Frame {
  readonly opener: number;
  stack: Value[];
  depth: number;
  /** The stack at the removed jump whose following code is on trial. */
  trial?: { readonly jump: number; readonly stack: readonly Value[] };
  dead: boolean;
}

export interface StackFacts {
  /** How deeply blocks and operands nest. */
  readonly depth: number;
  /** Removed jumps after which the code does not fit the stack, with the number of values left on it. */
  readonly misfits: ReadonlyMap<number, number>;
}

const agree = (value: Value | undefined, type: ValType | undefined): boolean =>
  value !== undefined && (!value.type || !type || value.type.kind === type.kind);

/** `isRemoved` names the jumps that are to fall through instead. */
export function simulateStack(code: Code, isRemoved: (opcode: Opcode) => boolean): StackFacts {
  const misfits = new Map<number, number>();
  const outer: Frame[] = [];
  let frame: Frame = { opener: -1, stack: [], depth: 0, dead: false };

  const mismatch = (): void => {
    if (frame.trial && !frame.dead) misfits.set(frame.trial.jump, frame.trial.stack.length);
    frame.dead = true;
  };
  const pop = (types: readonly (ValType | undefined)[]): Value[] => {
    const values = frame.stack.splice(Math.max(0, frame.stack.length - types.length));
    if (!types.every((type, position) => agree(values[position], type))) mismatch();
    return values;
  };
  const push = (types: readonly (ValType | undefined)[], depth: number): void => {
    frame.depth = Math.max(frame.depth, depth);
    for (const type of types) frame.stack.push({ type, depth });
  };
  const above = (values: readonly Value[]): number =>
    1 + values.reduce((most, { depth }) => Math.max(most, depth), 0);

  for (let index = 0; index < code.length; index++) {
    const instruction = code.instruction(index);
    const { opcode } = instruction;
    if (opcode.flow === "arm" || opcode.flow === "close") {
      const { params, results } = constructType(code, frame.opener);
      pop(results);
      if (frame.stack.length > 0) mismatch();
      const { depth, opener } = frame;
      frame = (opcode.flow === "close" && outer.pop()) || { opener, stack: [], depth, dead: false };
      if (opcode.flow === "close") push(results, depth + 1);
      else if (opcode === OP.else) push(params, 1);
      else if (opcode === OP.catch)
        push(funcTypeAt(code.module, code.module.tags[instruction.values[0]]).params, 1);
      continue;
    }
    const { operands, results } = signatureOf(code, instruction);
    const values = pop(operands);
    if (opcode.flow === "open") {
      const { params } = constructType(code, index);
      const depth = above([...values, ...pop(params)]);
      outer.push(frame);
      frame = { opener: index, stack: [], depth, dead: false };
      push(params, 1);
    } else if (opcode.flow === "leave" || opcode.flow === "tailcall") {
      push([], above([...values, ...frame.stack]));
      // A later jump counts as removed too, so the trial covers the rest of the arm.
      if (isRemoved(opcode)) frame.trial ??= { jump: index, stack: [...frame.stack] };
      else frame.dead = true;
    } else {
      // A statement between a value and its use ends up inside that value's tree.
      const pending = results.length === 0 ? frame.stack.pop() : undefined;
      if (pending) push([pending.type], Math.max(pending.depth, above(values) + 1));
      push(
        results.map((type) => type ?? values[0]?.type),
        above(values),
      );
    }
  }
  return { depth: frame.depth, misfits };
}
