// Limits on how many instances a thread's hook keeps from being garbage-collected.

/** At this many instances, or this much of their memory, the hook takes a snapshot early, so that it can release them. */
const [MOST_AWAKE, MOST_AWAKE_BYTES] = [32, 256 * 2 ** 20];
/**
 * Higher limits for the instances that cannot be released yet, because Wasm is on the stack or their `wasm:end` has not
 * run.
 */
const [MOST_KEPT, MOST_KEPT_BYTES] = [1000, 2 * 2 ** 30];

interface Held {
  readonly module: string;
  readonly memories: readonly WebAssembly.Memory[];
}

function sizeOf(instances: Iterable<Held>): number {
  const memories = new Set([...instances].flatMap((each) => each.memories));
  return [...memories].reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
}

export const isCrowded = (awake: ReadonlySet<Held>): boolean =>
  awake.size >= MOST_AWAKE || sizeOf(awake) >= MOST_AWAKE_BYTES;

/**
 * The older half of the instances that wait for `wasm:end`, if there are too many. Adding up their memory is slow, so
 * it is done only now and then, by `made`, the number of instances so far.
 */
export function tooLongUnfinished<T extends Held>(unfinished: ReadonlySet<T>, made: number): T[] {
  const isFull =
    unfinished.size >= MOST_KEPT || (made % MOST_AWAKE === 0 && sizeOf(unfinished) > MOST_KEPT_BYTES);
  return isFull ? [...unfinished].slice(0, Math.ceil(unfinished.size / 2)) : [];
}

/**
 * The instances to release if one call has made too many. The first of each module stays, as it is the likeliest to be
 * running.
 */
export function tooManyInOneCall<T extends Held>(awake: ReadonlySet<T>): T[] {
  if (awake.size < MOST_KEPT && (awake.size < MOST_AWAKE || sizeOf(awake) < MOST_KEPT_BYTES)) return [];
  const seen = new Set<string>();
  return [...awake].filter(({ module }) => seen.has(module) || !seen.add(module));
}
