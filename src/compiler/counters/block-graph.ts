// The straight-line blocks of a function, and where control goes from each.
import { endsStraightLine } from "../match/blocks.js";
import { endOf, type Control } from "../../wasm/control.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { carriedValues } from "../../wasm/signature.js";

export interface BlockNode {
  /** Its position among the function's blocks. */
  readonly number: number;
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
  /** The block that starts there, if any does. */
  block: BlockNode | undefined;
  /** Code can be added that runs only when the branch is taken. */
  readonly isMeterable: boolean;
  readonly exitsLoop: boolean;
}

const successor = (start: number, isMeterable = false, exitsLoop = false): Successor => ({
  start,
  block: undefined,
  isMeterable,
  exitsLoop,
});

const isNever = (): boolean => false;

/** Joins each block to its successors, and finds those that are handlers or doomed. */
function connect(code: Code, nodes: readonly BlockNode[], handlers: ReadonlySet<number>): void {
  const byStart = Array<BlockNode | undefined>(code.length + 1);
  for (const node of nodes) byStart[node.start] = node;
  for (const node of nodes.toReversed()) {
    const { start, end, successors } = node;
    for (const next of successors) next.block = byStart[next.start];
    node.isHandler = handlers.has(start);
    node.isDoomed = code.opcode(end).flow !== "tailcall" && successors.every(({ block }) => block?.isDoomed);
  }
}

/** The blocks, in the order of the code. */
export function findBlocks(code: Code, control: Control): BlockNode[] {
  const nodes: BlockNode[] = [];
  const [openers, loops]: number[][] = [[], []];
  /** For each opener, the instruction after its `end`, or 0 until that is needed. */
  const ends = new Uint32Array(code.length);
  const handlers = new Set<number>();
  const after = (opener: number): number => (ends[opener] ||= endOf(code, control, opener) + 1);
  const targetOf = (label: number): number => {
    if (label >= openers.length) return code.length;
    const opener = openers[openers.length - 1 - label];
    return code.opcode(opener) === OP.loop ? opener + 1 : after(opener);
  };
  const successorsOf = (index: number): Successor[] => {
    const opcode = code.opcode(index);
    if (opcode === OP.if) return [successor(index + 1), successor(control.partner[index] + 1)];
    if (opcode.flow === "arm") return [successor(after(openers.at(-1)!))];
    if (opcode.flow === "tailcall" || (opcode.category === "exn" && opcode.flow === "leave")) return [];
    if (opcode.flow !== "branch" && opcode.flow !== "leave") return [successor(index + 1)];
    const isMeterable =
      opcode === OP.br_if && carriedValues(code, code.instruction(index), openers).length === 0;
    const loopEnd = loops.length > 0 ? control.partner[loops.at(-1)!] : Infinity;
    const starts = opcode === OP.return ? [code.length] : code.labels(index).map(targetOf);
    const successors = opcode.flow === "branch" ? [successor(index + 1)] : [];
    for (const start of starts.length > 1 ? new Set(starts) : starts)
      successors.push(successor(start, isMeterable, start > loopEnd));
    return successors;
  };

  for (let index = 0, start = 0, loopDepth = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (index === start) loopDepth = loops.length;
    if (!control.live[index]) start = index + 1;
    else if (endsStraightLine(code, control, index, isNever)) {
      nodes.push({
        number: nodes.length,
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
    if (opcode.flow === undefined) continue;
    if (opcode === OP.try_table) for (const label of code.labels(index)) handlers.add(targetOf(label));
    if (opcode === OP.catch || opcode === OP.catch_all) handlers.add(index + 1);
    if (opcode === OP.loop) loops.push(index);
    if (opcode.flow === "open") openers.push(index);
    else if (opcode.flow === "close" && openers.pop() === loops.at(-1)) loops.pop();
  }
  connect(code, nodes, handlers);
  return nodes;
}
