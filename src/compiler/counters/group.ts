// What the merged updates of a run come to.
import type { Constant } from "../events/place.js";
import type { Cell } from "../script/tree.js";

/** A script-level integer, or the value at one key of a map. */
export interface Sum {
  readonly cell: Cell;
  readonly key?: readonly Constant[];
  /** Where the key is the current call stack: the cell that holds it. */
  readonly stack?: Cell;
  /** No probe at a site reads it. */
  readonly onlyAccumulates: boolean;
  /** Its number as a target of tallies, once it has one. */
  target?: number;
}

/** The merged updates of a stretch of one run. */
export interface Group {
  readonly sums: Map<Sum, bigint>;
  counts: boolean;
  flags: boolean;
  readonly loopDepth: number;
  /** The address of its counter, once a row or a tally needs that. */
  counter?: number;
}

export const emptyGroup = (loopDepth: number): Group => ({
  sums: new Map(),
  counts: false,
  flags: false,
  loopDepth,
  counter: undefined,
});

export const isIdle = ({ sums, counts, flags }: Group): boolean => sums.size === 0 && !counts && !flags;
