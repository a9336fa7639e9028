// A point in a run. Within one tick nothing is called and no loop turns, so frames only end and code only goes forward.
import type { Machine } from "../machine/machine.js";

export interface Moment {
  readonly tick: number;
  /** The number of frames. */
  readonly depth: number;
  /** The instruction that the innermost one stands at, and a half more in the middle of its probes. */
  readonly index: number;
}

/** No later than any moment of that tick. */
export const startOf = (tick: number): Moment => ({ tick, depth: Number.MAX_SAFE_INTEGER, index: 0 });

export function momentOf({ clock, frames, hasEnded, isAmidProbes }: Machine): Moment {
  if (hasEnded) return { tick: clock.time, depth: 0, index: 0 };
  return {
    tick: clock.time,
    depth: frames.length,
    index: (frames.at(-1)?.index ?? 0) + (isAmidProbes ? 0.5 : 0),
  };
}

/** Below zero if `left` is earlier. */
export const compare = (left: Moment, right: Moment): number =>
  left.tick - right.tick || right.depth - left.depth || left.index - right.index;
