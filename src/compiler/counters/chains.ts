// Instructions that may trap split the updates of a straight-line block into several groups, which form a chain. The
// first group does the counting for the whole chain. If a trap comes in between, the trap mark (trap-marks.ts) takes
// back the share of the groups that were not reached.
import { instructionAt } from "../match/points.js";
import { CHAIN_CELL_SIZE, CHAIN_COUNT, CHAIN_TRAPS } from "../../state/chain.js";
import type { Counters } from "./counters.js";
import type { Firing } from "./firing.js";
import type { Group, Sum } from "./group.js";

export abstract class Chain {
  readonly groups: readonly Group[];
  /** It covers the traps of the instructions from `start` up to, but without, `end`. */
  readonly start: number;
  readonly end: number;
  /** Whether it must first apply the mark of an earlier trap, and whether it must set the mark to 0 at its end. */
  claims = false;
  clears = true;

  constructor(leaders: readonly Firing[]) {
    this.groups = leaders.map(({ group }) => group!);
    this.start = instructionAt(leaders[0].point);
    this.end = instructionAt(leaders.at(-1)!.point);
  }

  /**
   * The values that all groups but the last store in the trap mark. It is called once, after the first group's count
   * has been placed.
   */
  abstract finish(): bigint[];
}

/** For groups that add to one sum. */
export class SumChain extends Chain {
  /**
   * If the first group's amount is derived from the flow of control, each trap in the chain makes the derived sum too
   * small by this much.
   */
  amountPerTrap = 0n;
  private readonly overcharges: bigint[];

  constructor(leaders: readonly Firing[], sum: Sum) {
    super(leaders);
    const { groups } = this;
    this.overcharges = Array<bigint>(groups.length - 1);
    let rest = 0n;
    for (let at = groups.length - 1; at > 0; at--) {
      this.overcharges[at - 1] = rest += groups[at].sums.get(sum)!;
      groups[at].sums.delete(sum);
    }
    groups[0].sums.set(sum, groups[0].sums.get(sum)! + rest);
  }

  finish(): bigint[] {
    return this.overcharges.map((amount) => this.amountPerTrap - amount);
  }
}

/**
 * For groups with counters. Each group but the first has a cell in memory, with the number of traps just ahead of it,
 * and its count: that of the group before, less those traps.
 */
export class CounterChain extends Chain {
  private readonly length: number;
  private readonly cells: number;

  constructor(
    leaders: readonly Firing[],
    private readonly counters: Counters,
  ) {
    super(leaders);
    this.groups[0].counts = true;
    this.length = leaders.length - 1;
    this.cells = counters.allocate(CHAIN_CELL_SIZE * this.length);
  }

  private cell(at: number): number {
    return this.cells + CHAIN_CELL_SIZE * at;
  }

  /** The address of the number of traps in the chain. */
  countTraps(): number {
    const { counters, cells, length } = this;
    // Address 0 holds zeros, so counting down from there gives the negative of the number of traps.
    counters.countDown(0, cells, length);
    return counters.derive([[this.cell(length - 1) + CHAIN_COUNT, -1n]]);
  }

  finish(): bigint[] {
    const { counters, groups } = this;
    counters.countDown(counters.counterOf(groups[0]), this.cells, this.length);
    return groups.slice(1).map((group, at) => {
      counters.assign(group, this.cell(at) + CHAIN_COUNT);
      return BigInt(this.cell(at) + CHAIN_TRAPS);
    });
  }
}

/**
 * `leaders` are the first firings of the groups whose updates can be deferred: those that add to `sum`, or without one,
 * those with counters. `heads` are those of them that start a chain or are in none.
 */
export function joinChains(
  leaders: readonly Firing[],
  sum: Sum | undefined,
  counters: Counters,
): { chains: Chain[]; heads: Firing[] } {
  const chains: Chain[] = [];
  const heads: Firing[] = [];
  for (let first = 0, next = 1; first < leaders.length; first = next++) {
    while (next < leaders.length && leaders[next].group!.stretch === leaders[first].group!.stretch) next++;
    heads.push(leaders[first]);
    if (next === first + 1) continue;
    const members = leaders.slice(first, next);
    chains.push(sum ? new SumChain(members, sum) : new CounterChain(members, counters));
  }
  return { chains, heads };
}
