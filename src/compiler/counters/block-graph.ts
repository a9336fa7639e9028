// The straight-line blocks of a function, and where control goes from each.
import { endsStraightLine } from "../match/blocks.js";
import { endOf, type Control } from "../../wasm/control.js";
import { branchLabels } from "../../wasm/instruction.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { carriedValues } from "../../wasm/signature.js";

export interface BlockNode {
  readonly start: number;
  /** Its last instruction. */
  readonly end: number;
  readonly loopDepth: number;
  readonly isLoopHead: boolean;
  readonly successors: readonly Successor[];
  /** An exception may lead here. */
  isHandler: boolean;
  /** Every path from here ends in a trap or a throw. */
  isDoomed: boolean;
}

export interface Successor {
  /** The instruction where control goes on, which is beyond the code if it leaves the function. */
  readonly start: number;
  /** Code can be added that runs only when the branch is taken. */
  readonly isMeterable?: boolean;
  readonly exitsLoop?: boolean;
}

/** The blocks, by their first instruction. */
export function findBlocks(code: Code, control: Control): Map<number, BlockNode> {
  const nodes = new Map<number, BlockNode>();
  const [openers, loops]: number[][] = [[], []];
  const [ends, handlers] = [new Map<number, number>(), new Set<number>()];
  const after = (opener: number): number => {
    if (!ends.has(opener)) ends.set(opener, endOf(code, control, opener) + 1);
    return ends.get(opener)!;
  };
  const targetOf = (label: number): number => {
    const opener = openers[openers.length - 1 - label];
    if (opener === undefined) return code.length;
    return code.opcode(opener) === OP.loop ? opener + 1 : after(opener);
  };
  const successorsOf = (index: number): Successor[] => {
    const opcode = code.opcode(index);
    const next = { start: index + 1 };
    if (opcode === OP.if) return [next, { start: control.partner[index] + 1 }];
    if (opcode.flow === "arm") return [{ start: after(openers.at(-1)!) }];
    if (opcode.flow === "tailcall" || (opcode.category === "exn" && opcode.flow === "leave")) return [];
    if (opcode.flow !== "branch" && opcode.flow !== "leave") return [next];
    const instruction = code.instruction(index);
    const isMeterable = opcode === OP.br_if && carriedValues(code, instruction, openers).length === 0;
    const loopEnd = loops.length > 0 ? control.partner[loops.at(-1)!] : Infinity;
    const starts = opcode === OP.return ? [code.length] : new Set(branchLabels(instruction).map(targetOf));
    const taken = [...starts].map((start) => ({ start, isMeterable, exitsLoop: start > loopEnd }));
    return opcode.flow === "branch" ? [next, ...taken] : taken;
  };

  for (let [index, start, loopDepth] = [0, 0, 0]; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (index === start) loopDepth = loops.length;
    if (!control.live[index]) start = index + 1;
    else if (endsStraightLine(code, control, index, () => false)) {
      nodes.set(start, {
        start,
        end: index,
        loopDepth,
        successors: successorsOf(index),
        isHandler: false,
        isDoomed: false,
        isLoopHead: start > 0 && code.opcode(start - 1) === OP.loop,
      });
      start = index + 1;
    }
    if (opcode === OP.try_table)
      for (const label of branchLabels(code.instruction(index))) handlers.add(targetOf(label));
    if (opcode === OP.catch || opcode === OP.catch_all) handlers.add(index + 1);
    if (opcode === OP.loop) loops.push(index);
    if (opcode.flow === "open") openers.push(index);
    else if (opcode.flow === "close" && openers.pop() === loops.at(-1)) loops.pop();
  }
  for (const node of [...nodes.values()].reverse()) {
    const { start, end, successors } = node;
    node.isHandler = handlers.has(start);
    node.isDoomed =
      code.opcode(end).flow !== "tailcall" && successors.every((next) => nodes.get(next.start)?.isDoomed);
  }
  return nodes;
}
