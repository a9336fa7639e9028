// An interpreter has millions of stacks, each hundreds of frames deep. As lists of names they would take gigabytes, and
// no flame graph could draw them. So the lightest are added up under their callers, in a frame that says so.
import { addExactly, type Numeric } from "../image/values.js";

export const LIGHTER_CALLS = "(lighter calls)";

/** In frames, summed over all stacks. */
export interface StackLimits {
  readonly tolerated: number;
  readonly kept: number;
}

const LIMITS: StackLimits = { tolerated: 10_000_000, kept: 1_000_000 };

export interface StackWeight {
  /** Its innermost frame, or 0 for the empty stack. */
  readonly frame: number;
  readonly weight: Numeric;
  /** Whether the weight is that of lighter stacks which continue this one. */
  readonly isRest?: boolean;
}

/** A map from stacks to numbers, where it lies in the image. */
export interface StackMap {
  forEach(visit: (frame: number, weight: Numeric) => void): void;
  parentOf(frame: number): number;
  depthOf(frame: number): number;
}

/** A number for each frame. There can be more than a `Map` takes. No two lie within 16 bytes. */
class FrameTable {
  private readonly pages: Float64Array[] = new Array(2 ** 16);

  get(frame: number): number {
    return this.pages[frame >>> 16]?.[(frame & 0xffff) >> 4] ?? 0;
  }

  set(frame: number, value: number): void {
    (this.pages[frame >>> 16] ??= new Float64Array(2 ** 12))[(frame & 0xffff) >> 4] = value;
  }
}

/** Fills in each frame's weight with that of its callees, and gives the frames by depth. */
function weigh(map: StackMap, weights: FrameTable): number[][] {
  const levels: number[][] = [];
  const add = (frame: number, weight: number): void => {
    const before = weights.get(frame);
    if (before === 0) (levels[map.depthOf(frame)] ??= []).push(frame);
    weights.set(frame, before + weight);
  };
  map.forEach((frame, weight) => add(frame, Math.abs(Number(weight)) || Number.MIN_VALUE));
  for (let depth = levels.length - 1; depth > 0; depth--)
    for (const frame of levels[depth]) add(map.parentOf(frame), weights.get(frame));
  return levels;
}

/** By weight alone, one deep recursion could take all the room. No frame ranks above its caller. */
const rankOf = (weight: number, depth: number): number => Math.floor(16 * Math.log2(weight / depth));

/** For each frame, the nearest that is kept, of itself and its callers. */
function chooseKeepers(map: StackMap, room: number): FrameTable {
  const weights = new FrameTable();
  const levels = weigh(map, weights);
  const eachFrame = (visit: (frame: number, rank: number, depth: number) => void): void => {
    for (let depth = 1; depth < levels.length; depth++)
      for (const frame of levels[depth]) visit(frame, rankOf(weights.get(frame), depth), depth);
  };
  // A frame that is kept costs its own stack, and that of its rest.
  const costs = new Map<number, number>();
  eachFrame((_, rank, depth) => costs.set(rank, (costs.get(rank) ?? 0) + 2 * depth + 1));
  const firstDropped = [...costs]
    .sort(([left], [right]) => right - left)
    .find(([, cost]) => (room -= cost) < 0);
  const keepers = new FrameTable();
  eachFrame((frame, rank) =>
    keepers.set(frame, !firstDropped || rank > firstDropped[0] ? frame : keepers.get(map.parentOf(frame))),
  );
  return keepers;
}

/** A stack that is kept has the same weight as before, alone and with all that continue it. */
export function foldLightStacks(map: StackMap, { tolerated, kept } = LIMITS): StackWeight[] {
  let frames = 0;
  map.forEach((frame) => (frames += map.depthOf(frame)));
  const keepers = frames > tolerated ? chooseKeepers(map, kept) : undefined;
  const whole: StackWeight[] = [];
  const rests = new Map<number, Numeric>();
  map.forEach((frame, weight) => {
    const keeper = keepers?.get(frame) ?? frame;
    if (keeper === frame) whole.push({ frame, weight });
    else rests.set(keeper, rests.has(keeper) ? addExactly(rests.get(keeper)!, weight) : weight);
  });
  return [...whole, ...Array.from(rests, ([frame, weight]) => ({ frame, weight, isRest: true }))];
}
