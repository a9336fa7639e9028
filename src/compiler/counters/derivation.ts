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
import { Edge, FlowSolver, termsOf, type Step } from "./flow-solver.js";
import { emptyGroup, type Group, type Sum } from "./group.js";

type Flow = Edge<Meter>;

/** A group whose count may be taken from either of these edges. */
interface Want {
  readonly group: Group;
  readonly edges: readonly [Flow, Flow?];
}

/**
 * The steps that work out the needed edges, the edge that gives each group's count, and the edges that stand for the
 * traps of chains.
 */
interface Solution {
  readonly steps: readonly Step<Meter>[];
  readonly groups: ReadonlyMap<Group, Flow>;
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
  const isEarly = isClear(start, index) && leaks[index] < LEAK.probe;
  const isLate = tail !== head && isClear(index, end + 1);
  return [isEarly && head, isLate && tail].filter((edge) => !!edge);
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
  const pinned = new Set(placed.flatMap(({ next }) => (next ? [next.group!] : [])));
  const blockOf = blockFinder(blocks);
  return leaders.flatMap(({ point, group }): Want[] => {
    const index = instructionAt(point);
    const block = blockOf(index);
    const [first, second] = isExact
      ? exactEdges(block, index, flow)
      : nearEdges(block, index, flow, pinned.has(group!));
    return first ? [{ group: group!, edges: [first, second] }] : [];
  });
}

/**
 * For a single sum: moves each edge's amount onto the metered edges that its count is derived from, so that no counters
 * are needed.
 */
function moveAmounts({ steps, groups, trapEdges }: Solution, sum: Sum): Metered[] {
  const amounts = new Map<Flow, bigint>();
  const add = (edge: Flow, amount: bigint): unknown => amounts.set(edge, (amounts.get(edge) ?? 0n) + amount);
  for (const [group, edge] of groups) {
    add(edge, group.sums.get(sum)!);
    group.sums.delete(sum);
  }
  const metered: Metered[] = [];
  for (const { edge, junction } of steps.toReversed()) {
    const amount = amounts.get(edge);
    if (!amount) continue;
    if (junction)
      for (const [other, sign] of termsOf(edge, junction)) add(other, sign > 0 ? amount : -amount);
    else if (trapEdges.has(edge)) (trapEdges.get(edge) as SumChain).amountPerTrap = amount;
    else
      metered.push([edge.meter!, { ...emptyGroup(edge.meter!.loopDepth), sums: new Map([[sum, amount]]) }]);
  }
  return metered;
}

/**
 * Gives each metered edge a counter. The count of any other edge is a sum or difference of those, which `settle` works
 * out when the variables are read.
 */
function deriveCounters({ steps, groups, trapEdges }: Solution, counters: Counters): Metered[] {
  /** For each edge that is needed: true if its count is needed, false if it only matters whether the count is zero. */
  const needs = new Map<Flow, boolean>();
  const need = (edge: Flow, counts: boolean): unknown => needs.set(edge, counts || needs.get(edge) === true);
  for (const [group, edge] of groups) need(edge, group.counts || counters.deferrable(group).length > 0);
  for (const { edge, junction } of steps.toReversed()) {
    if (!junction || !needs.has(edge)) continue;
    const terms = termsOf(edge, junction);
    const counts = needs.get(edge)! || terms.some(([, sign]) => sign < 0);
    for (const [other] of terms) need(other, counts);
  }

  const addresses = new Map<Flow, number>();
  const metered: Metered[] = [];
  for (const { edge, junction } of steps.filter((step) => needs.has(step.edge))) {
    if (junction) {
      const terms = termsOf(edge, junction).map(
        ([other, sign]) => [addresses.get(other)!, BigInt(sign)] as const,
      );
      addresses.set(edge, counters.derive(terms));
      continue;
    }
    if (trapEdges.has(edge)) {
      addresses.set(edge, (trapEdges.get(edge) as CounterChain).countTraps());
      continue;
    }
    const group = { ...emptyGroup(edge.meter!.loopDepth), counts: needs.get(edge)!, flags: true };
    addresses.set(edge, counters.counterOf(group));
    metered.push([edge.meter!, group]);
  }
  for (const [group, edge] of groups) counters.assign(group, addresses.get(edge)!);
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

  const groups = new Map<Group, Flow>();
  const wants = findWants(flow, blocks, leaders, placed, counters.isExact);
  for (const { group, edges } of wants
    .reverse()
    .sort((left, right) => left.edges[0].cost - right.edges[0].cost))
    groups.set(group, solver.require(...edges));
  const solution = { steps: solver.steps, groups, trapEdges };
  return flow.sum ? moveAmounts(solution, flow.sum) : deriveCounters(solution, counters);
}
