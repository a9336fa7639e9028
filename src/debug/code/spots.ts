// Finds instructions in a module's code.
import type { Spot } from "../../symbols/program/index.js";
import type { Opcode } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

export function spotsOf(functions: readonly Code[], isWanted: (opcode: Opcode) => boolean): Spot[] {
  const spots: Spot[] = [];
  for (const code of functions.filter((each) => each.contains(isWanted)))
    for (let index = 0; index < code.length; index++)
      if (isWanted(code.opcode(index))) spots.push({ fid: code.fid, index });
  return spots;
}
