// An interpreter has millions of stacks, each hundreds of frames deep. As lists of names they would take gigabytes, and
// no flame graph could draw them. So light stacks are added up by their innermost function, under a caller that they
// share, as in `main;parse;(lighter calls);malloc`. Each function keeps exactly its own weight.
import { TOLERATED_FRAMES } from "../state/abi.js";
import { entryOf } from "../state/grouping.js";
import { addExactly, type Numeric } from "../state/values.js";

/** In frames, summed over all stacks. */
interface StackLimits {
  readonly tolerated: number;
  readonly kept: number;
}

const LIMITS: StackLimits = { tolerated: TOLERATED_FRAMES, kept: 2_000_000 };

export interface StackWeight {
  /** Its innermost frame, or 0 for the empty stack. */
  readonly frame: number;
  readonly weight: Numeric;
  /** If the weight is that of lighter stacks which continue this one: the function in which they end. */
  readonly fid?: number;
}

/** A map from stacks to numbers, where it lies in the probes' state. */
export interface StackMap {
  forEach(visit: (frame: number, weight: Numeric) => void): void;
  parentOf(frame: number): number;
  fidOf(frame: number): number;
  depthOf(frame: number): number;
}

/** The weight of one function under each of some frames, by the depth of those. */
type Levels = Map<number, Numeric>[];

function addUnder(levels: Levels, depth: number, frame: number, weight: Numeric): void {
  const level = (levels[depth] ??= new Map());
  level.set(frame, level.has(frame) ? addExactly(level.get(frame)!, weight) : weight);
}

/** Infinities and NaNs have no share of a sum. */
const sizeOf = (weight: Numeric): number => (Number.isFinite(Number(weight)) ? Math.abs(Number(weight)) : 0);

export function foldLightStacks(map: StackMap, { tolerated, kept } = LIMITS): StackWeight[] {
  let [frames, total] = [0, 0];
  map.forEach((frame, weight) => {
    frames += map.depthOf(frame);
    total += sizeOf(weight);
  });
  // A stack must pay for its frames with its share of the total, so all that stay have at most `kept` of them.
  const isHeavy = (weight: Numeric, length: number): boolean => sizeOf(weight) * kept > total * length;

  const stacks: StackWeight[] = [];
  const light = new Map<number, Levels>();
  map.forEach((frame, weight) => {
    const depth = map.depthOf(frame);
    if (frames <= tolerated || depth <= 1 || isHeavy(weight, depth)) stacks.push({ frame, weight });
    else
      addUnder(
        entryOf(light, map.fidOf(frame), (): Levels => []),
        depth - 1,
        map.parentOf(frame),
        weight,
      );
  });
  // A function's light weights move towards the root, and join, until they are heavy enough.
  for (const [fid, levels] of light) {
    while (levels.length > 0) {
      const depth = levels.length - 1;
      for (const [frame, weight] of levels.pop()!) {
        if (depth === 0 || isHeavy(weight, depth + 2)) stacks.push({ frame, weight, fid });
        else addUnder(levels, depth - 1, map.parentOf(frame), weight);
      }
      // Depths at which the function has nothing are holes.
      while (levels.length > 0 && !levels.at(-1)) levels.pop();
    }
  }
  return stacks;
}
