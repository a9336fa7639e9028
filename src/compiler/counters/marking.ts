// Decides where a function sets, clears and claims its trap mark (trap-marks.ts). To claim the mark is to apply the
// correction that an earlier trap may have left in it, which must happen before it is overwritten. That trap may have
// come before the function began, or in a callback during any call.
import { commit } from "../match/points.js";
import type { Control } from "../../wasm/control.js";
import type { Code } from "../../wasm/scan.js";
import type { Chain } from "./chains.js";
import { LEAK, leakIn, type FunctionFlow, type Metered } from "./flow-graph.js";
import { emptyGroup, type Marking } from "./group.js";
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

/** Gives a test of whether any index from `start` up to, but without, `end` has the property. */
function rangeTest(length: number, has: (index: number) => boolean): (start: number, end: number) => boolean {
  const totals = new Uint32Array(length + 1);
  for (let index = 0; index < length; index++) totals[index + 1] = totals[index] + Number(has(index));
  return (start, end) => totals[end] > totals[start];
}

function blocksOf(nodes: ReadonlyMap<number, BlockNode>, chains: readonly Chain[]): Map<number, Block> {
  const blocks = new Map<number, Block>();
  let next = 0;
  for (const node of nodes.values()) {
    const first = next;
    while (chains[next]?.start <= node.end) next++;
    blocks.set(node.start, {
      node,
      chains: chains.slice(first, next),
      mayInherit: node.start === 0 || node.isHandler,
      claimsForLoop: false,
      overwrites: false,
    });
  }
  return blocks;
}

/** The chains that must claim the mark. A loop that calls nothing has it claimed once, ahead of it. */
function findClaims(
  code: Code,
  { partner }: Control,
  blocks: ReadonlyMap<number, Block>,
  leaks: Uint8Array,
): Set<Chain> {
  const starts = new Set([...blocks.values()].flatMap(({ chains }) => chains.map(({ start }) => start)));
  const marksIn = rangeTest(code.length, (index) => starts.has(index));
  const callsIn = rangeTest(
    code.length,
    (index) => leaks[index] >= LEAK.probe || code.opcode(index).flow === "call",
  );
  const claiming = new Set<Chain>();
  for (const block of blocks.values()) {
    const { start, end, isLoopHead, successors } = block.node;
    block.mayInherit ||= isLoopHead && callsIn(start, partner[start - 1]);
    let [inherits, passed] = [block.mayInherit, start];
    for (const chain of block.chains) {
      if (inherits || callsIn(passed, chain.start + 1)) claiming.add(chain);
      [inherits, passed] = [false, chain.end];
    }
    if (!inherits && !callsIn(passed, end + 1)) continue;
    const entersLoop = blocks.get(end + 1)?.node.isLoopHead === true;
    block.claimsForLoop = entersLoop && marksIn(end, partner[end]) && !callsIn(end, partner[end]);
    for (const successor of block.claimsForLoop ? [] : successors) {
      const next = blocks.get(successor.start);
      if (next && successor.start > start) next.mayInherit = true;
    }
  }
  return claiming;
}

/** The chains that need not clear the mark, since the next one sets it before anyone can look. */
function findOverwritten(blocks: ReadonlyMap<number, Block>, leaks: Uint8Array): Set<Chain> {
  const overwritten = new Set<Chain>();
  for (const block of [...blocks.values()].reverse()) {
    const { node, chains, mayInherit } = block;
    const isOverwrittenAfter = (index: number): boolean =>
      !leakIn(leaks, index, node.end + 1) &&
      node.successors.length > 0 &&
      node.successors.every(({ start }) => blocks.get(start)?.overwrites);
    const [first, last] = [chains.at(0), chains.at(-1)];
    if (last && isOverwrittenAfter(last.end)) overwritten.add(last);
    // An engine may interrupt the program at the head of a loop, and the host then looks.
    if (!node.isLoopHead && !mayInherit)
      block.overwrites = first ? !leakIn(leaks, node.start, first.start + 1) : isOverwrittenAfter(node.start);
  }
  return overwritten;
}

/** Gives the groups of the chains their markings, and returns the groups that go ahead of loops. */
export function placeMarks({ code, control, nodes, leaks, chains, sum }: FunctionFlow): Metered[] {
  const blocks = blocksOf(nodes, chains);
  const claiming = findClaims(code, control, blocks, leaks);
  const overwritten = findOverwritten(blocks, leaks);
  for (const chain of chains) {
    const values = [...chain.finish(), ...(overwritten.has(chain) ? [] : [0n])];
    values.forEach((value, at) => {
      chain.groups[at].markings.push({ sum, claims: at === 0 && claiming.has(chain), value });
    });
  }
  const marking: Marking = { sum, claims: true, value: undefined };
  return [...blocks.values()]
    .filter(({ claimsForLoop }) => claimsForLoop)
    .map(({ node: { end, loopDepth } }) => [
      { point: commit(end), side: "last", loopDepth },
      { ...emptyGroup(loopDepth), markings: [marking] },
    ]);
}
