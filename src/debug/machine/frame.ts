import type { Spot } from "../../symbols/program/index.js";
import type { Layout } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";

export const FOREIGN = -1;

/** An exception of the program, or of its host. */
export interface Thrown {
  /** `FOREIGN` if the module has no tag for it. */
  readonly tag: number;
  readonly payload: readonly Raw[];
  /** If the host has thrown it. */
  readonly ofHost?: { readonly value: unknown; readonly message: string };
  /** A trap that has passed through the host. No handler catches it. */
  readonly isTrap?: boolean;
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
  /** The tick at which it was called, which no other frame shares. */
  readonly birth: number;
  /** For `rethrow`, by the index of the `try`. */
  caught?: Map<number, Thrown>;
}

export const spotOf = ({ layout, index }: Frame): Spot => ({ fid: layout.code.fid, index });

export const standsAt = ({ layout, index }: Frame, spot: Spot): boolean =>
  spot.index === index && spot.fid === layout.code.fid;
