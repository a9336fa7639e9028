import type { Code } from "./scan.js";
import { signatureOf } from "./signature.js";
import { EMPTY_BLOCK } from "./types.js";

/** About how deeply a function nests as a tree of blocks and operands. */
export function treeDepth(code: Code): number {
  // The height of the tree behind each value on the stack.
  const heights: number[] = [];
  const inBlock: boolean[] = [];
  const outer: { base: number; deepest: number; results: number }[] = [];
  let [base, deepest] = [0, 0];
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    const isTyped = opcode.flow === "open" && code.body[code.pcs[index] + 1] !== EMPTY_BLOCK;
    const shape = opcode.takes || isTyped ? signatureOf(code, code.instruction(index)) : opcode;
    let [height, results] = [1, shape.results.length];
    for (let count = shape.operands.length; count > 0 && heights.length > base; count--) {
      height = Math.max(height, heights.pop()! + 1);
    }
    if (opcode.flow === "open") {
      outer.push({ base, deepest, results });
      [base, deepest] = [heights.length, height];
      continue;
    }
    if (opcode.flow === "arm" || opcode.flow === "close") heights.length = base;
    if (opcode.flow === "close" && outer.length > 0) {
      height = deepest + 1;
      ({ base, deepest, results } = outer.pop()!);
    }
    // Binaryen takes the statements ahead of a tuple into the tree that takes it apart.
    if (results > 1) height = Math.max(height, deepest + 1);
    // The statements between a value and its use end up in one block with that value.
    if (results === 0 && heights.length > base) {
      const value = heights.pop()!;
      [height, results] = [Math.max(value + Number(!inBlock[heights.length]), height + 1), 1];
      inBlock[heights.length] = true;
    } else while (inBlock.length > heights.length) inBlock.pop();
    deepest = Math.max(deepest, height);
    while (results-- > 0) heights.push(height);
  }
  return deepest;
}
