// The blocks of bytes that the host has lately written, so that a second write can be stored as a `repeat`. A host may
// give a database the same pages again and again.
import { FARTHEST_REPEAT } from "../events.js";

const SAMPLES = 128;
const FNV_PRIME = 16777619;

interface Block {
  readonly bytes: Uint8Array;
  /** Where its bytes lie in the events. */
  readonly position: number;
}

/** Hashes only some of the bytes. Blocks that agree in those displace each other, which only makes the recording larger. */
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
  /**
   * Two generations of blocks, by hash. Once the newer spans half of the distance that a `repeat` can reach, the older
   * is dropped.
   */
  private newer = new Map<number, Block>();
  private older = new Map<number, Block>();
  private newerSince = 0;

  /** How far before `position` the same bytes lie in the events, if a `repeat` can reach that far. */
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
