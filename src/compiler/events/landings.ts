// Where a function goes on after it has caught an exception.
import { memoised } from "../../symbols/memoised.js";
import { isHandler } from "../../wasm/control.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

function findLandings(code: Code): ReadonlySet<number> {
  const landings = new Set<number>();
  if (!code.contains(isHandler)) return landings;
  const [open, caughtAtEnd] = [[] as number[], new Set<number>()];
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (opcode === OP.catch || opcode === OP.catch_all) landings.add(index + 1);
    for (const { label } of opcode === OP.try_table ? code.instruction(index).catches! : []) {
      const opener = open.at(-1 - label);
      if (opener === undefined) continue;
      if (code.opcode(opener) === OP.loop) landings.add(opener + 1);
      else caughtAtEnd.add(opener);
    }
    if (opcode.flow === "open") open.push(index);
    else if (opcode.flow === "close" && caughtAtEnd.has(open.pop()!)) landings.add(index + 1);
  }
  return landings;
}

/** The instructions that can be the first after a catch. */
export const landingsOf = memoised(findLandings, new WeakMap());
