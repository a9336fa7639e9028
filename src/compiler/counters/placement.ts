// Decides where the constant updates of one function run. They are merged within straight-line blocks (merging.ts),
// joined across possible traps (chains.ts), and derived from one another where the flow of control allows it
// (derivation.ts).
import { instructionAt } from "../match/points.js";
import type { ProbeIndex } from "../match/probe-index.js";
import type { Control } from "../../wasm/control.js";
import type { Code } from "../../wasm/scan.js";
import { findPossibleTraps, findTraps } from "../../wasm/traps.js";
import { joinChains, type Chain } from "./chains.js";
import type { Counters } from "./counters.js";
import { deriveFromFlow } from "./derivation.js";
import { hasOwnCode, isAlt, mayStop, type Firing } from "./firing.js";
import { LEAK, type Metered } from "./flow-graph.js";
import { isIdle, type Group, type Sum } from "./group.js";
import { placeMarks } from "./marking.js";
import { mergeUpdates } from "./merging.js";
import { findBlocks, type BlockNode } from "./block-graph.js";

/**
 * The kinds of deferrable update in the groups, each of which is placed by itself: the sum at the current stack, and
 * either one plain sum or, as `undefined`, the counters that stand for several.
 */
function kindsOfUpdate(groups: readonly Group[]): (Sum | undefined)[] {
  const sums = new Set<Sum>();
  const note = (_: bigint, sum: Sum): unknown => sum.onlyAccumulates && sums.add(sum);
  for (const group of groups) group.sums.forEach(note);
  const [atStack, plain] = [[...sums].filter(({ stack }) => stack), [...sums].filter(({ stack }) => !stack)];
  const needsCounters =
    plain.length > 1 || plain[0]?.key || groups.some(({ counts, flags }) => counts || flags);
  return [...atStack, ...(needsCounters ? [undefined] : plain)];
}

/** A `LEAK` for each instruction. A trap inside a chain is no leak, since the chain counts it. */
function findLeaks(
  traps: Uint8Array,
  chains: readonly Chain[],
  placed: readonly Firing[],
  isExact: boolean,
): Uint8Array {
  const leaks = traps.slice();
  for (const { start, end } of chains) leaks.fill(LEAK.none, start, end);
  for (const firing of placed) {
    if (!(isExact ? mayStop(firing) : hasOwnCode(firing))) continue;
    const index = instructionAt(firing.point);
    leaks[index] = Math.max(leaks[index], firing.effects.isOpaque ? LEAK.escape : LEAK.probe);
  }
  return leaks;
}

/** Gives the firings in `placed` their groups, and returns the groups that are to run at other places. */
export function placeUpdates(
  code: Code,
  control: Control,
  placed: readonly Firing[],
  { needsAnchors, isReplaceable }: ProbeIndex,
  counters: Counters,
): Metered[] {
  if (!placed.some(({ plan }) => plan.merges)) return [];
  const { isExact } = counters;
  // The code does not tell what traps, or where control goes, once a probe changes values or replaces instructions.
  const isAltered =
    code.contains(isReplaceable) || placed.some((firing) => firing.effects.writesStack || isAlt(firing));
  const traps = isAltered ? findPossibleTraps(code) : findTraps(code, control);
  mergeUpdates(placed, code, control, isReplaceable, isExact ? traps : undefined);
  if (isAltered) return [];

  const leaders = placed.filter(({ leadsGroup }) => leadsGroup);
  let nodes: readonly BlockNode[] | undefined;
  const metered = kindsOfUpdate(leaders.map(({ group }) => group!)).flatMap((sum) => {
    const movable = leaders.filter(({ group }) =>
      sum ? group!.sums.has(sum) : counters.needsCounter(group!),
    );
    const { chains, heads } = isExact ? joinChains(movable, sum, counters) : { chains: [], heads: movable };
    // A counter may go anywhere in the function, and only with anchors can code be put at every place.
    const derives = needsAnchors && heads.length > 1;
    if (!derives && chains.length === 0) return [];

    nodes ??= findBlocks(code, control);
    const leaks = findLeaks(traps, chains, placed, isExact);
    const flow = { code, control, nodes, traps, leaks, chains, sum };
    const meters = derives ? deriveFromFlow(flow, heads, placed, counters) : [];
    return chains.length > 0 ? meters.concat(placeMarks(flow)) : meters;
  });
  for (const leader of leaders) leader.leadsGroup = !isIdle(leader.group!);
  return metered;
}
