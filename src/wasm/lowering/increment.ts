// A counter's update is the hottest code that probes add. Done in the side module, it takes one call, not two.
import type { Instruction } from "../instruction.js";
import { OP } from "../opcodes/index.js";
import type { Code } from "../scan.js";

/** The instructions are: address, address, load, amount, add, store. These are counted from the load. */
export const INCREMENT = { first: -2, amount: 1, last: 3 } as const;

export interface Increment {
  readonly kind: "i32" | "i64";
  readonly address: number;
}

const FORMS = new Map(
  (["i32", "i64"] as const).map((kind) => [
    OP[`${kind}.load`],
    {
      kind,
      amounts: [OP[`${kind}.const`], OP["local.get"], OP["global.get"]],
      add: OP[`${kind}.add`],
      store: OP[`${kind}.store`],
    },
  ]),
);

/** Recognises the `load` at `index` as part of an addition to a number at a constant 32-bit address. */
export function incrementAround(code: Code, index: number, load: Instruction): Increment | undefined {
  const form = FORMS.get(load.opcode);
  const fits =
    form &&
    code.opcode(index + INCREMENT.last) === form.store &&
    code.opcode(index + 2) === form.add &&
    form.amounts.includes(code.opcode(index + INCREMENT.amount)) &&
    code.opcode(index - 1) === OP["i32.const"] &&
    code.opcode(index + INCREMENT.first) === OP["i32.const"];
  if (!fits) return undefined;
  const addressOf = (base: number, { memarg }: Instruction): number =>
    (code.instruction(base).values[0] >>> 0) + Number(memarg!.offset);
  const store = code.instruction(index + INCREMENT.last);
  const address = addressOf(index - 1, load);
  const samePlace =
    store.memarg!.memory === load.memarg!.memory && addressOf(index + INCREMENT.first, store) === address;
  return samePlace && address < 2 ** 32 ? { kind: form.kind, address } : undefined;
}
