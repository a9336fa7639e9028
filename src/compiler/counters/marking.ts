// Decides where a function sets, clears and claims its trap mark (trap-marks.ts). To claim the mark is to apply the
// correction that an earlier trap may have left in it, which must happen before it is overwritten. That trap may have
// come before the function began, or in a callback during any call.
import { commit } from "../match/points.js";
import type { Code } from "../../wasm/scan.js";
import type { Chain } from "./chains.js";
import { LEAK, leakIn, type FunctionFlow, type Metered } from "./flow-graph.js";
import { emptyGroup } from "./group.js";
import type { BlockNode } from "./block-graph.js";

interface Block {
  readonly node: BlockNode;
  readonly chains: Chain[];
  /** Whether a trap's mark may be set when the block starts. */
  mayInherit: boolean;
  /** Whether it claims the mark for the loop that follows. */
  claimsForLoop: boolean;
  /** Whether every way from its start sets the mark before anyone can see it. */
  overwrites: boolean;
}

/** Gives a test of whether any index from `start` up to, but without, `end` has its flag set. */
function rangeTest(flags: Uint8Array): (start: number, end: number) => boolean {
  const totals = new Uint32Array(flags.length + 1);
  for (let index = 0; index < flags.length; index++) totals[index + 1] = totals[index] + flags[index];
  return (start, end) => totals[end] > totals[start];
}

/** 1 for each instruction at which other code may run, and set the mark. */
function findCalls(code: Code, leaks: Uint8Array): Uint8Array {
  const calls = new Uint8Array(code.length);
  for (let index = 0; index < calls.length; index++)
    if (leaks[index] >= LEAK.probe || code.opcode(index).flow === "call") calls[index] = 1;
  return calls;
}

function blocksOf(nodes: readonly BlockNode[], chains: readonly Chain[]): Block[] {
  let next = 0;
  return nodes.map((node) => {
    const first = next;
    while (next < chains.length && chains[next].start <= node.end) next++;
    return {
      node,
      chains: chains.slice(first, next),
      mayInherit: node.start === 0 || node.isHandler,
      claimsForLoop: false,
      overwrites: false,
    };
  });
}

/** Finds the chains that must claim the mark. A loop that calls nothing has it claimed once, ahead of it. */
function findClaims(
  { code, control: { partner }, leaks, chains }: FunctionFlow,
  blocks: readonly Block[],
): void {
  const starts = new Uint8Array(code.length);
  for (const { start } of chains) starts[start] = 1;
  const marksIn = rangeTest(starts);
  const callsIn = rangeTest(findCalls(code, leaks));
  for (const block of blocks) {
    const { number, start, end, isLoopHead, successors } = block.node;
    block.mayInherit ||= isLoopHead && callsIn(start, partner[start - 1]);
    let inherits = block.mayInherit;
    let passed = start;
    for (const chain of block.chains) {
      chain.claims = inherits || callsIn(passed, chain.start + 1);
      inherits = false;
      passed = chain.end;
    }
    if (!inherits && !callsIn(passed, end + 1)) continue;
    const following = blocks.at(number + 1)?.node;
    const entersLoop = following?.start === end + 1 && following.isLoopHead;
    block.claimsForLoop = entersLoop && marksIn(end, partner[end]) && !callsIn(end, partner[end]);
    if (block.claimsForLoop) continue;
    for (const { block: next } of successors)
      if (next && next.start > start) blocks[next.number].mayInherit = true;
  }
}

/** Finds the chains that need not clear the mark, since the next one sets it before anyone can look. */
function findOverwritten(blocks: readonly Block[], leaks: Uint8Array): void {
  const isOverwrittenAfter = ({ end, successors }: BlockNode, index: number): boolean =>
    !leakIn(leaks, index, end + 1) &&
    successors.length > 0 &&
    successors.every(({ block }) => block && blocks[block.number].overwrites);
  for (const block of blocks.toReversed()) {
    const { node, chains, mayInherit } = block;
    const first = chains.at(0);
    const last = chains.at(-1);
    if (last) last.clears = !isOverwrittenAfter(node, last.end);
    // An engine may interrupt the program at the head of a loop, and the host then looks.
    if (!node.isLoopHead && !mayInherit)
      block.overwrites = first
        ? !leakIn(leaks, node.start, first.start + 1)
        : isOverwrittenAfter(node, node.start);
  }
}

/** Gives the groups of the chains their markings, and returns the groups that go ahead of loops. */
export function placeMarks(flow: FunctionFlow): Metered[] {
  const { nodes, leaks, chains, sum } = flow;
  const blocks = blocksOf(nodes, chains);
  findClaims(flow, blocks);
  findOverwritten(blocks, leaks);
  for (const chain of chains) {
    const values = chain.finish();
    if (chain.clears) values.push(0n);
    values.forEach((value, at) => {
      chain.groups[at].markings.push({ sum, claims: at === 0 && chain.claims, value });
    });
  }
  return blocks
    .filter(({ claimsForLoop }) => claimsForLoop)
    .map(({ node: { end, loopDepth } }) => {
      const group = emptyGroup(loopDepth);
      group.markings.push({ sum, claims: true, value: undefined });
      return { meter: { point: commit(end), side: "last", loopDepth }, group };
    });
}
