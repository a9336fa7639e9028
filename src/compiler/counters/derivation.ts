// Moves the merged updates of a function to fewer and rarer places, and works the others out from those.
import { instructionAt } from "../match/points.js";
import type { Control } from "../../wasm/control.js";
import type { Code } from "../../wasm/scan.js";
import { findTraps } from "../../wasm/traps.js";
import type { Counters } from "./counters.js";
import { hasOwnCode, type Firing } from "./firing.js";
import { buildFlowGraph, LEAK, type Meter, type Run } from "./flow-graph.js";
import { FlowSolver, termsOf, type Edge, type Step } from "./flow-solver.js";
import { emptyGroup, isIdle, type Group, type Sum } from "./group.js";

type Flow = Edge<Meter>;

/** A group whose count is the flow of either edge. The two differ only for a run that a trap cuts short. */
interface Want {
  readonly leader: Firing;
  readonly edges: readonly [Flow, Flow?];
}

export type Metered = readonly [Meter, Group];

function findLeaks(code: Code, control: Control, placed: readonly Firing[]): Uint8Array {
  const leaks = findTraps(code, control);
  for (const firing of placed) {
    if (!hasOwnCode(firing)) continue;
    const index = instructionAt(firing.point);
    leaks[index] = Math.max(leaks[index], firing.effects.isOpaque ? LEAK.escape : LEAK.trap);
  }
  return leaks;
}

function findWants(
  runs: readonly Run[],
  leaders: readonly Firing[],
  leaks: Uint8Array,
  pinned: Set<Group>,
): Want[] {
  let at = 0;
  return leaders.flatMap((leader): Want[] => {
    const index = instructionAt(leader.point);
    while (runs[at].end < index) at++;
    const { start, end, head, tail } = runs[at];
    if (!head) return [];
    if (!tail || pinned.has(leader.group!)) return [{ leader, edges: [head] }];
    const isLate = index > start && !leaks.subarray(index, end + 1).some(Boolean);
    return [{ leader, edges: isLate ? [tail, head] : [head, tail] }];
  });
}

/** Each metered edge adds what the edges that follow from it would have added. */
function moveAmounts(steps: readonly Step<Meter>[], groups: ReadonlyMap<Group, Flow>, sum: Sum): Metered[] {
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
    else
      metered.push([edge.meter!, { ...emptyGroup(edge.meter!.loopDepth), sums: new Map([[sum, amount]]) }]);
  }
  return metered;
}

/** Each metered edge gets a counter, and the counters of the others are tallies of those. */
function deriveCounters(
  steps: readonly Step<Meter>[],
  groups: ReadonlyMap<Group, Flow>,
  counters: Counters,
): Metered[] {
  /** For each edge that is needed: whether its count is, or only whether that is zero. */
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
    const group = { ...emptyGroup(edge.meter!.loopDepth), counts: needs.get(edge)!, flags: true };
    addresses.set(edge, counters.counterOf(group));
    metered.push([edge.meter!, group]);
  }
  for (const [group, edge] of groups) counters.assign(group, addresses.get(edge)!);
  return metered;
}

/** The sum, if the groups do nothing that can wait but add to that one. */
function soleSum(groups: readonly Group[]): Sum | undefined {
  let sole: Sum | undefined;
  for (const { sums, counts, flags } of groups) {
    if (counts || flags) return undefined;
    for (const sum of sums.keys()) {
      if (sum.onlyAccumulates && (sum.key || sum !== (sole ??= sum))) return undefined;
    }
  }
  return sole;
}

/** Takes from the groups of `placed` what can be worked out, and gives the groups that are to run in their place. */
export function deriveFromFlow(
  code: Code,
  control: Control,
  placed: readonly Firing[],
  counters: Counters,
): Metered[] {
  const all = placed.filter(({ leadsGroup }) => leadsGroup);
  const sum = soleSum(all.map(({ group }) => group!));
  const canMove = (group: Group): boolean =>
    sum ? group.sums.has(sum) : group.counts || group.flags || counters.deferrable(group).length > 0;
  const leaders = all.filter(({ group }) => canMove(group!));
  if (leaders.length < 2 || placed.some(({ effects }) => effects.writesStack)) return [];

  const leaks = findLeaks(code, control, placed);
  // The ways of a branch add up only if the run after it counts as it starts.
  const pinned = new Set(placed.flatMap(({ next }) => (next ? [next.group!] : [])));
  const wants = findWants(buildFlowGraph(code, control, leaks), leaders, leaks, pinned);
  const solver = new FlowSolver<Meter>();
  const groups = new Map<Group, Flow>();
  for (const { leader, edges } of wants
    .toReversed()
    .sort((left, right) => left.edges[0].cost - right.edges[0].cost))
    groups.set(leader.group!, solver.require(...edges));
  const metered = sum
    ? moveAmounts(solver.steps, groups, sum)
    : deriveCounters(solver.steps, groups, counters);
  for (const { leader } of wants) leader.leadsGroup = !isIdle(leader.group!);
  return metered;
}
