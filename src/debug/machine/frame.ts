import type { Layout } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";

/** An exception of the program. */
export interface Thrown {
  readonly tag: number;
  readonly payload: readonly Raw[];
}

/** A call of a stopped program. */
export interface Frame {
  readonly layout: Layout;
  /** The instruction that runs next. In all frames but the innermost, that is a call under way. */
  index: number;
  locals: Raw[];
  /** Bottom first. A call under way has taken its arguments. */
  operands: Raw[];
  /** The bytes of stack that it and its callers would take. */
  readonly extent: number;
  /** For `rethrow`, by the index of the `try`. */
  caught?: Map<number, Thrown>;
}

/** An instruction of the original module. */
export interface Spot {
  readonly fid: number;
  readonly index: number;
}

export const spotOf = ({ layout, index }: Frame): Spot => ({ fid: layout.code.fid, index });
