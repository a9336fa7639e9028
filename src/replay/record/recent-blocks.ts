// The blocks that the host has lately written. It gives a database its pages, say, again and again.
import { FARTHEST_REPEAT } from "../events.js";

const SAMPLES = 128;
const FNV_PRIME = 16777619;

interface Block {
  readonly bytes: Uint8Array;
  /** Where its bytes lie in the events. */
  readonly position: number;
}

/** Blocks that differ only between the samples take each other's place, which costs space and nothing else. */
function hashOf(bytes: Uint8Array): number {
  const step = (bytes.length / SAMPLES) | 1;
  let hash = bytes.length;
  for (let at = 0; at < bytes.length; at += step) hash = Math.imul(hash ^ bytes[at], FNV_PRIME);
  return hash >>> 2;
}

/** Node's own comparison is many times quicker. */
const areEqual: (left: Uint8Array, right: Uint8Array) => boolean =
  typeof process === "object" && typeof Buffer === "function"
    ? (left, right) => Buffer.compare(left, right) === 0
    : (left, right) => {
        let at = 0;
        while (at < left.length && left[at] === right[at]) at++;
        return at === left.length && at === right.length;
      };

export class RecentBlocks {
  /** By hash. Once the newer one spans half of the reach of a `repeat`, the older one is dropped. */
  private newer = new Map<number, Block>();
  private older = new Map<number, Block>();
  private newerSince = 0;

  /** How far before `position` these bytes lie already, if a `repeat` can reach that. */
  distanceTo(bytes: Uint8Array, position: number): number | undefined {
    const hash = hashOf(bytes);
    const known = this.newer.get(hash) ?? this.older.get(hash);
    if (!known || position - known.position > FARTHEST_REPEAT) return undefined;
    return areEqual(known.bytes, bytes) ? position - known.position : undefined;
  }

  add(bytes: Uint8Array, position: number): void {
    if (position - this.newerSince > FARTHEST_REPEAT / 2)
      [this.older, this.newer, this.newerSince] = [this.newer, new Map(), position];
    this.newer.set(hashOf(bytes), { bytes: bytes.slice(), position });
  }
}
