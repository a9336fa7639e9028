// Finds the same instructions in two forms of a function, where nothing was added but what an encoder or the lowering
// to one memory adds, and uses of added globals.
import { analyseControl } from "./control.js";
import { immediatesOfKind } from "./instruction.js";
import { OP } from "./opcodes/index.js";
import type { Code } from "./scan.js";

/** Indices of instructions, in ascending order. The nth of each list are the same instruction. */
export type Alignment = readonly [left: readonly number[], right: readonly number[]];

/** What is made up for values on the stack, and for accesses that become calls. */
const GLUE = /^(local\.|drop$|br$|data\.drop$)|\.(const|add)$/;

/** An instruction on a further memory, or the call that has taken its place. */
function isLowered(code: Code, index: number, definedCount: number): boolean {
  const opcode = code.opcode(index);
  if (opcode === OP.call) {
    const [callee, imports] = [code.firstIndex(index), code.module.imported.function];
    return (
      callee >= imports.length + definedCount || /^whamm_memory_\d+$/.test(imports[callee]?.module ?? "")
    );
  }
  if (!opcode.immediates.some((kind) => kind === "memarg" || kind === "memory")) return false;
  return immediatesOfKind(code.instruction(index), "memory").some((memory) => memory > 0);
}

export function liveInstructions(code: Code): number[] {
  const { live } = analyseControl(code, () => false);
  return [...code.opcodeIds.keys()].filter((index) => live[index] && !code.opcode(index).isStructure);
}

/** Undefined, and never a guess, if the two differ in more. With `hasPrologue`, `left` may start with further code. */
export function align(left: Code, right: Code, hasPrologue = false): Alignment | undefined {
  const agree = ([ours, theirs]: Alignment): boolean =>
    ours.length === theirs.length &&
    ours.every((index, at) => left.opcode(index).mnemonic === right.opcode(theirs[at]).mnemonic);
  const all = [liveInstructions(left), liveInstructions(right)] as const;
  if (agree(all)) return all;
  const definedCount = Math.min(left.module.bodies.length, right.module.bodies.length);
  const globalCount = Math.min(left.module.globals.length, right.module.globals.length);
  const isAdded = (code: Code, index: number): boolean =>
    GLUE.test(code.opcode(index).name) ||
    isLowered(code, index, definedCount) ||
    (code.opcode(index).immediates[0] === "global" && code.firstIndex(index) >= globalCount);
  const [ours, theirs] = [left, right].map((code, side) =>
    all[side].filter((index) => !isAdded(code, index)),
  );
  const found = [ours.slice(hasPrologue ? Math.max(0, ours.length - theirs.length) : 0), theirs] as const;
  return agree(found) ? found : undefined;
}
