// The values on the operand stack at one instruction, each with the instruction that has put it there.
import type { Code } from "../../wasm/scan.js";
import { signatureOf } from "../../wasm/signature.js";
import type { ValType } from "../../wasm/types.js";

export interface Operand {
  readonly type: ValType;
  readonly producer: number;
  /** Among the results of that instruction, counted from the last. */
  readonly fromTop: number;
}

/** Bottom first. LLVM, which alone names operands in DWARF, keeps none from one basic block to the next. */
export function operandsAt(code: Code, index: number): Operand[] {
  let start = index;
  while (start > 0 && [undefined, "call"].includes(code.opcode(start - 1).flow)) start--;
  const stack: Operand[] = [];
  for (let producer = start; producer < index; producer++) {
    const { operands, results } = signatureOf(code, code.instruction(producer));
    if (operands.length > stack.length) return [];
    // Only a `select` leaves the type of its result to its operands.
    const [first] = stack.splice(stack.length - operands.length);
    stack.push(
      ...results.map((type, at) => ({
        type: type ?? first.type,
        producer,
        fromTop: results.length - 1 - at,
      })),
    );
  }
  return stack;
}
