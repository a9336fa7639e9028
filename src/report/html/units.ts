// Figures in the units that people read. The page's script uses these too.
import { withCommas } from "../value-text.js";
import type { PageLatency } from "./page-data.js";

function scaled(value: number, step: number, units: readonly string[]): string {
  const power = Math.min(units.length - 1, Math.floor(Math.log(Math.max(1, value)) / Math.log(step) + 1e-9));
  const size = value / step ** power;
  return `${withCommas(size < 100 ? Number(size.toPrecision(3)) : Math.round(size))} ${units[power]}`;
}

export const durationText = (nanoseconds: number): string =>
  scaled(nanoseconds, 1000, ["ns", "µs", "ms", "s"]);

/** With two digits, since a histogram tells no more. Rounded up, it could be above the longest call. */
export function estimateText(nanoseconds: number): string {
  const step = 10 ** Math.max(0, Math.floor(Math.log10(nanoseconds)) - 1);
  return `≈ ${durationText(step * Math.floor(nanoseconds / step))}`;
}

export const sizeText = (bytes: number): string => scaled(bytes, 1024, ["B", "KiB", "MiB", "GiB", "TiB"]);

/** `leaked_bytes` as "Leaked bytes". */
export const headingOf = (name: string): string =>
  name.replaceAll("_", " ").replace(/^[a-z]/, (letter) => letter.toUpperCase());

export const sum = (numbers: readonly number[]): number => numbers.reduce((all, each) => all + each, 0);

export const bucketEnd = (lower: number): number => Math.max(lower + 1, 2 * lower);

/** An estimate that takes the samples of a bucket to be spread evenly. It lies in the bucket of the true value. */
export function quantileOf(
  { buckets, longest }: Pick<PageLatency, "buckets" | "longest">,
  fraction: number,
): number | undefined {
  const samples = sum(buckets.map(([, count]) => count));
  let rank = Math.ceil(fraction * samples);
  if (rank === samples && samples > 0) return Math.min(longest, bucketEnd(buckets.at(-1)![0]));
  for (const [lower, count] of buckets) {
    if (rank <= count) return lower + ((Math.min(bucketEnd(lower), longest) - lower) * (rank - 0.5)) / count;
    rank -= count;
  }
  return undefined;
}
