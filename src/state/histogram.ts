import type { MapValue } from "./values.js";

const NEGATIVE_BUCKET = -1n;

export interface Bucket {
  readonly lower: bigint;
  /** The lower bound of the next bucket. */
  readonly end: bigint;
  readonly count: bigint;
}

/** The buckets up to the last one used, empty ones included. `start` defaults to the first one used. */
export function bucketsOf(histogram: MapValue, start?: bigint): Bucket[] {
  const bounds = [...histogram.keys()] as bigint[];
  if (bounds.length === 0) return [];
  const last = bounds.reduce((left, right) => (left > right ? left : right));
  const buckets: Bucket[] = [];
  let lower = bounds.reduce((left, right) => (left < right ? left : right), start ?? last);
  while (lower <= last) {
    const end = lower < 1n ? lower + 1n : lower * 2n;
    buckets.push({ lower, end, count: (histogram.get(lower) as bigint | undefined) ?? 0n });
    lower = end;
  }
  return buckets;
}

/** The largest sample of each bucket that any of them needs. Queries add series up by bound, so each must have all. */
export function sharedBounds(histograms: readonly MapValue[]): bigint[] {
  return bucketsOf(new Map(histograms.flatMap((each) => [...each])), 0n).map(({ end }) => end - 1n);
}

/**
 * The bounds that a scraped histogram has from the start, up to 18 minutes in nanoseconds. A query goes wrong if the
 * services that it adds up have different bounds, or if one appears within the range of a `rate()`.
 */
export const standingBounds = (): bigint[] => sharedBounds([new Map([[1n << 39n, 0n]])]);

/** The number of samples up to one of those bounds, or of all. */
export function countUpTo(histogram: MapValue, bound?: bigint): bigint {
  let count = 0n;
  for (const [lower, own] of histogram as ReadonlyMap<bigint, bigint>)
    if (bound === undefined || lower <= bound) count += own;
  return count;
}

function boundText(bound: bigint): string {
  const power = Math.min(6, Math.floor((bound.toString(2).length - 1) / 10));
  return `${bound >> BigInt(10 * power)}${["", "K", "M", "G", "T", "P", "E"][power]}`;
}

/** In bpftrace's notation. */
export function bucketLabel({ lower, end }: Bucket): string {
  if (lower === NEGATIVE_BUCKET) return "(..., 0)";
  return lower < 2n ? `[${lower}]` : `[${boundText(lower)}, ${boundText(end)})`;
}
