// The bound variables of profiles.
import type { Opcode } from "../../wasm/opcodes/index.js";
import { perSite, type BoundVariable } from "./binding.js";

function weightOfRun(name: string, weigh: (opcode: Opcode) => number, doc: string): BoundVariable {
  const origin = perSite(({ code, index, instructionCount }) => {
    let sum = 0;
    for (let at = index; at < index + instructionCount!; at++) sum += weigh(code.opcode(at));
    return BigInt(sum);
  });
  return { name, type: "u32", origin, doc, on: (event) => event.package === "run" };
}

export const SOURCE_VARIABLES: readonly BoundVariable[] = [
  weightOfRun(
    "instr_work",
    ({ isStructure }) => Number(!isStructure),
    "The number of instructions, without those that only give structure: `block`, `loop`, `end` and their kin, and `nop`.",
  ),
  weightOfRun(
    "instr_cost",
    ({ cost }) => cost,
    "An estimate of the instructions' time, where an addition takes 1.",
  ),
];
