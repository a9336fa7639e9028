// How many instances a thread's hook may keep alive.

/** A program that makes instances faster than checkpoints come gets one at this many, or this much memory. */
const [MOST_AWAKE, MOST_AWAKE_BYTES] = [32, 256 * 2 ** 20];
/** The limits for those that must be kept: while Wasm is on the stack, or for their `wasm:end`. */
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

/** The older half, if there are too many. `made` counts all instances so far, since weighing them takes time. */
export function tooLongUnfinished<T extends Held>(unfinished: ReadonlySet<T>, made: number): T[] {
  const isFull =
    unfinished.size >= MOST_KEPT || (made % MOST_AWAKE === 0 && sizeOf(unfinished) > MOST_KEPT_BYTES);
  return isFull ? [...unfinished].slice(0, Math.ceil(unfinished.size / 2)) : [];
}

/** All but the first of each module, which is the likeliest to be the one that runs, if there are too many. */
export function tooManyInOneCall<T extends Held>(awake: ReadonlySet<T>): T[] {
  if (awake.size < MOST_KEPT && (awake.size < MOST_AWAKE || sizeOf(awake) < MOST_KEPT_BYTES)) return [];
  const seen = new Set<string>();
  return [...awake].filter(({ module }) => seen.has(module) || !seen.add(module));
}
