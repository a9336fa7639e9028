// Groups: the constant updates of neighbouring sites, merged into one.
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
  /** Its index among the targets of deferred counters, once it has one. */
  target?: number;
}

/** The locals that the probes of one function share. */
export interface Frame {
  readonly code: { readonly fid: number };
  localOf(cell: Cell): number;
}

/** What a group does to the trap mark of `sum`, or without a sum, to the trap mark of the counters. */
export interface Marking {
  readonly sum: Sum | undefined;
  /** Whether an earlier trap may have left the mark set. */
  readonly claims: boolean;
  readonly value: bigint | undefined;
}

/** The merged updates of neighbouring sites in one straight-line block. */
export interface Group {
  readonly sums: Map<Sum, bigint>;
  counts: boolean;
  flags: boolean;
  readonly loopDepth: number;
  /** The address of its counter, once a row or a deferred sum needs one. */
  counter?: number;
  /** Groups with the same number are separated only by instructions that may trap, so they can form a chain. */
  readonly stretch: number;
  readonly markings: Marking[];
}

export const emptyGroup = (loopDepth: number, stretch = 0): Group => ({
  sums: new Map(),
  counts: false,
  flags: false,
  loopDepth,
  counter: undefined,
  stretch,
  markings: [],
});

export const isIdle = ({ sums, counts, flags, markings }: Group): boolean =>
  sums.size === 0 && markings.length === 0 && !counts && !flags;
