// Writes the instrumented module as a difference from the original, as attach/watcher/format.ts describes it.
import { DIFFERENCE } from "../attach/watcher/format.js";
import { concatenate } from "../wasm/writer.js";

/** Equal stretches are found by the original's blocks of this size. A shorter one would not pay for its step. */
const BLOCK = 16;
/** How far past its last copy the original is searched first, since most edits keep the order. */
const NEARBY = 32;

function words(...values: number[]): Uint8Array {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes.writeInt32LE(value, 4 * at));
  return bytes;
}

function hashAt(bytes: Uint8Array, start: number): number {
  let hash = 0;
  for (let at = start; at < start + BLOCK; at++) hash = Math.imul(hash ^ bytes[at], 0x9e3779b1);
  return hash >>> 0;
}

function* stepsBetween(original: Uint8Array, changed: Uint8Array): Iterable<Uint8Array> {
  const blocks = new Uint32Array(original.length >>> 2 || 1);
  for (let start = 0; start + BLOCK <= original.length; start += BLOCK)
    blocks[hashAt(original, start) % blocks.length] ||= start;
  const equalLength = (from: number, at: number): number => {
    let length = 0;
    while (at + length < changed.length && original[from + length] === changed[at + length]) length++;
    return length;
  };
  let [done, copiedTo] = [0, 0];
  for (let at = 0; at + BLOCK <= changed.length; at++) {
    let from = copiedTo;
    while (from < copiedTo + NEARBY && equalLength(from, at) < BLOCK) from++;
    if (from === copiedTo + NEARBY) from = blocks[hashAt(changed, at) % blocks.length];
    const end = at + equalLength(from, at);
    if (end - at < BLOCK) continue;
    while (at > done && original[from - 1] === changed[at - 1]) [from, at] = [from - 1, at - 1];
    yield* [words(at - done, from - copiedTo, end - at), changed.subarray(done, at)];
    [done, copiedTo, at] = [end, from + end - at, end - 1];
  }
  yield* [words(changed.length - done, 0, 0), changed.subarray(done)];
}

/** `fileWith` makes a file that starts with the original and ends with the bytes that it is given. */
export function withDifference(
  original: Uint8Array,
  changed: Uint8Array,
  fileWith: (difference: Uint8Array) => Uint8Array,
): Uint8Array {
  const steps = concatenate([...stepsBetween(original, changed)]);
  const file = fileWith(concatenate([steps, words(DIFFERENCE.mark, steps.length, changed.length, 0)]));
  file.set(words(file.length), file.length - 4);
  return file;
}
