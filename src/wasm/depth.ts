import type { Code } from "./scan.js";
import { signatureOf } from "./signature.js";
import { EMPTY_BLOCK } from "./types.js";

/** What an open construct needs when it closes. `base` and `deepest` are those of the code around it. */
interface Construct {
  readonly base: number;
  readonly deepest: number;
  readonly results: number;
  readonly weight: number;
}

export const hasType = ({ body, pcs }: Code, opener: number): boolean =>
  body[pcs[opener] + 1] !== EMPTY_BLOCK;

/** About how deeply a function nests as a tree of blocks and operands. `weightOf` tells what a construct counts. */
export function treeDepth(code: Code, weightOf: (opener: number) => number = () => 1): number {
  // The height of the tree behind each value on the stack.
  const heights: number[] = [];
  const inBlock: boolean[] = [];
  const outer: Construct[] = [];
  let base = 0;
  let deepest = 0;
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    const isTyped = opcode.flow === "open" && hasType(code, index);
    const shape = opcode.takes || isTyped ? signatureOf(code, code.instruction(index)) : opcode;
    let height = 1;
    let results = shape.results.length;
    for (let count = shape.operands.length; count > 0 && heights.length > base; count--) {
      height = Math.max(height, heights.pop()! + 1);
    }
    if (opcode.flow === "open") {
      outer.push({ base, deepest, results, weight: weightOf(index) });
      base = heights.length;
      deepest = height;
      continue;
    }
    if (opcode.flow === "arm" || opcode.flow === "close") while (heights.length > base) heights.pop();
    if (opcode.flow === "close" && outer.length > 0) {
      const construct = outer.pop()!;
      height = deepest + construct.weight;
      ({ base, deepest, results } = construct);
    }
    // Binaryen takes the statements ahead of a tuple into the tree that takes it apart.
    if (results > 1) height = Math.max(height, deepest + 1);
    // The statements between a value and its use end up in one block with that value.
    if (results === 0 && heights.length > base) {
      const value = heights.pop()!;
      height = Math.max(value + Number(!inBlock[heights.length]), height + 1);
      results = 1;
      inBlock[heights.length] = true;
    } else while (inBlock.length > heights.length) inBlock.pop();
    deepest = Math.max(deepest, height);
    while (results-- > 0) heights.push(height);
  }
  return deepest;
}
