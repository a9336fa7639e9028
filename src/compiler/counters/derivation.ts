// Moves the merged updates of a function to fewer and rarer places, and works out the other counts from those. An edge
// of the flow graph is "metered" if code on it counts how often control passes.
import { instructionAt } from "../match/points.js";
import type { CounterChain, Chain, SumChain } from "./chains.js";
import type { Counters } from "./counters.js";
import type { Firing } from "./firing.js";
import {
  buildFlowGraph,
  LEAK,
  leakIn,
  type FunctionFlow,
  type Meter,
  type Metered,
  type FlowBlock,
} from "./flow-graph.js";
import { Edge, FlowSolver, isAdded, termsOf, type Step } from "./flow-solver.js";
import { emptyGroup, type Group, type Sum } from "./group.js";

type Flow = Edge<Meter>;

/** A group whose count may be taken from either of these edges. */
interface Want {
  readonly group: Group;
  readonly first: Flow;
  readonly second: Flow | undefined;
}

/**
 * The steps that work out the needed edges, the edge that gives each group's count, and the edges that stand for the
 * traps of chains.
 */
interface Solution {
  readonly steps: readonly Step<Meter>[];
  readonly groups: readonly { readonly group: Group; readonly edge: Flow }[];
  readonly trapEdges: ReadonlyMap<Flow, Chain>;
}

/** Gives a function that finds the block of an instruction. Its calls must come in ascending order of index. */
function blockFinder(blocks: readonly FlowBlock[]): (index: number) => FlowBlock {
  let at = 0;
  return (index) => {
    while (blocks[at].end < index) at++;
    return blocks[at];
  };
}

/** The edges whose count is exactly that of the instruction, since nothing can stop control between them and it. */
function exactEdges(
  { start, end, head, tail }: FlowBlock,
  index: number,
  { traps, leaks }: FunctionFlow,
): Flow[] {
  const isClear = (from: number, to: number): boolean => !leakIn(traps, from, to) && !leakIn(leaks, from, to);
  const edges = head && isClear(start, index) && leaks[index] < LEAK.probe ? [head] : [];
  if (tail && tail !== head && isClear(index, end + 1)) edges.push(tail);
  return edges;
}

/**
 * The edges that have the instruction's count unless a trap cuts its block short. The one that is likelier to be right
 * comes first.
 */
function nearEdges(
  { start, end, head, tail }: FlowBlock,
  index: number,
  { leaks }: FunctionFlow,
  isPinned: boolean,
): Flow[] {
  if (!head || !tail || isPinned) return head ? [head] : [];
  return index > start && !leakIn(leaks, index, end + 1) ? [tail, head] : [head, tail];
}

function findWants(
  flow: FunctionFlow,
  blocks: readonly FlowBlock[],
  leaders: readonly Firing[],
  placed: readonly Firing[],
  isExact: boolean,
): Want[] {
  // The counts of a branch's two ways add up only if the block after it is counted at its start.
  const pinned = new Set(isExact ? [] : placed.flatMap(({ next }) => (next ? [next.group!] : [])));
  const blockOf = blockFinder(blocks);
  const wants: Want[] = [];
  for (const { point, group } of leaders) {
    const index = instructionAt(point);
    const block = blockOf(index);
    const edges = isExact
      ? exactEdges(block, index, flow)
      : nearEdges(block, index, flow, pinned.has(group!));
    if (edges.length > 0) wants.push({ group: group!, first: edges[0], second: edges.at(1) });
  }
  return wants;
}

/**
 * For a single sum: moves each edge's amount onto the metered edges that its count is derived from, so that no counters
 * are needed.
 */
function moveAmounts({ steps, groups, trapEdges }: Solution, sum: Sum): Metered[] {
  const amounts = steps.map(() => 0n);
  for (const { group, edge } of groups) {
    amounts[edge.step] += group.sums.get(sum)!;
    group.sums.delete(sum);
  }
  const metered: Metered[] = [];
  for (const { edge, junction } of steps.toReversed()) {
    const amount = amounts[edge.step];
    if (amount === 0n) continue;
    if (junction) {
      for (const term of termsOf(edge, junction))
        amounts[term.step] += isAdded(term, edge, junction) ? amount : -amount;
    } else if (edge.meter) {
      const group = emptyGroup(edge.meter.loopDepth);
      group.sums.set(sum, amount);
      metered.push({ meter: edge.meter, group });
    } else (trapEdges.get(edge) as SumChain).amountPerTrap = amount;
  }
  return metered;
}

/** What must be known of an edge's count: nothing, only whether it is zero, or all. */
const NEED = { none: 0, flag: 1, count: 2 };

/**
 * Gives each metered edge a counter. The count of any other edge is a sum or difference of those, which `settle` works
 * out when the variables are read.
 */
function deriveCounters({ steps, groups, trapEdges }: Solution, counters: Counters): Metered[] {
  const needs = new Uint8Array(steps.length);
  const need = ({ step }: Flow, counts: boolean): number =>
    (needs[step] = Math.max(needs[step], counts ? NEED.count : NEED.flag));
  for (const { group, edge } of groups) need(edge, group.counts || counters.deferrable(group).length > 0);
  for (const { edge, junction } of steps.toReversed()) {
    if (!junction || needs[edge.step] === NEED.none) continue;
    const terms = termsOf(edge, junction);
    const counts = needs[edge.step] === NEED.count || !terms.every((term) => isAdded(term, edge, junction));
    for (const term of terms) need(term, counts);
  }

  const addresses = new Uint32Array(steps.length);
  const metered: Metered[] = [];
  const addressOf = ({ edge, junction }: Step<Meter>): number => {
    if (junction) {
      const terms = termsOf(edge, junction);
      return counters.derive(
        terms.map((term) => [addresses[term.step], isAdded(term, edge, junction) ? 1n : -1n]),
      );
    }
    if (!edge.meter) return (trapEdges.get(edge) as CounterChain).countTraps();
    const group = emptyGroup(edge.meter.loopDepth);
    group.counts = needs[edge.step] === NEED.count;
    group.flags = true;
    metered.push({ meter: edge.meter, group });
    return counters.counterOf(group);
  };
  steps.forEach((step, at) => {
    if (needs[at] !== NEED.none) addresses[at] = addressOf(step);
  });
  for (const { group, edge } of groups) counters.assign(group, addresses[edge.step]);
  return metered;
}

/**
 * Removes the updates that can be derived from the groups of `leaders`, and gives the groups to put on the metered
 * edges instead.
 */
export function deriveFromFlow(
  flow: FunctionFlow,
  leaders: readonly Firing[],
  placed: readonly Firing[],
  counters: Counters,
): Metered[] {
  const blocks = buildFlowGraph(flow, counters.isExact);
  const trapEdges = new Map<Flow, Chain>();
  const blockOf = blockFinder(blocks);
  for (const chain of flow.chains) {
    const { exit } = blockOf(chain.start);
    if (exit) trapEdges.set(new Edge(exit, undefined, 0), chain);
  }
  const solver = new FlowSolver<Meter>();
  for (const edge of trapEdges.keys()) solver.assume(edge);

  const groups = findWants(flow, blocks, leaders, placed, counters.isExact)
    .reverse()
    .sort((left, right) => left.first.cost - right.first.cost)
    .map(({ group, first, second }) => ({ group, edge: solver.require(first, second) }));
  const solution = { steps: solver.steps, groups, trapEdges };
  return flow.sum ? moveAmounts(solution, flow.sum) : deriveCounters(solution, counters);
}
