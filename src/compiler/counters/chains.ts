// A chain is the groups of one straight-line block that only instructions which may trap keep apart. Its first
// group counts for all of them, and a trap mark takes back the share of those that a trap has kept from running.
import { instructionAt } from "../match/points.js";
import { CHAIN_CELL_SIZE, CHAIN_COUNT, CHAIN_TRAPS } from "../../image/chain.js";
import type { Counters } from "./counters.js";
import type { Firing } from "./firing.js";
import type { Group, Sum } from "./group.js";

export abstract class Chain {
  readonly groups: readonly Group[];
  /** It covers the traps of the instructions from `start` up to, but without, `end`. */
  readonly start: number;
  readonly end: number;

  constructor(leaders: readonly Firing[]) {
    this.groups = leaders.map(({ group }) => group!);
    [this.start, this.end] = [instructionAt(leaders[0].point), instructionAt(leaders.at(-1)!.point)];
  }

  /** The marks of all groups but the last. It is asked once, when the first group's count has found its place. */
  abstract finish(): bigint[];
}

/** For groups that add to one sum. */
export class SumChain extends Chain {
  /** Where the first group's amount is derived from the flow of control: what that lacks for each trap in the chain. */
  amountPerTrap = 0n;
  private readonly overcharges: bigint[] = [];

  constructor(leaders: readonly Firing[], sum: Sum) {
    super(leaders);
    const { groups } = this;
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

/** For groups with counters. Each but the first has a cell: its count is that of the one before, less the traps between. */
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
    // Address 0 holds zeros, and counting down from there gives the negative of the number.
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

/** `leaders` lead the groups whose updates can wait: those that add to `sum`, or else those with counters. */
export function joinChains(leaders: readonly Firing[], sum: Sum | undefined, counters: Counters): Chain[] {
  const chains: Chain[] = [];
  for (let [first, next] = [0, 1]; first < leaders.length; first = next++) {
    while (leaders[next]?.group!.stretch === leaders[first].group!.stretch) next++;
    if (next === first + 1) continue;
    const members = leaders.slice(first, next);
    chains.push(sum ? new SumChain(members, sum) : new CounterChain(members, counters));
  }
  return chains;
}
