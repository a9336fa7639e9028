// The times of files, in nanoseconds. Node sets them only to the microsecond, so the last digits are kept here, and a
// program that sets a time reads the same one back.
import type { BigIntStats } from "node:fs";

/** One that is absent stays as it is. */
export type NewTimes = readonly [access?: bigint, modification?: bigint];

export const SECOND = 1_000_000_000n;
const MICROSECOND = 1000n;

const timesSet = new Map<string, readonly bigint[]>();
const keyOf = ({ dev, ino }: BigIntStats): string => `${dev}:${ino}`;

export const wallClock = (): bigint => BigInt(Date.now()) * 1_000_000n;

/** Of the last access, the last modification and the last change of status. WASI has none before 1970. */
export function timesOf(stats: BigIntStats): bigint[] {
  const given = timesSet.size > 0 ? timesSet.get(keyOf(stats)) : undefined;
  return [stats.atimeNs, stats.mtimeNs, stats.ctimeNs].map((stored, at) => {
    const time = given?.[at] ?? stored;
    const isCurrent = time - stored < MICROSECOND && stored - time < MICROSECOND;
    return stored < 0n ? 0n : isCurrent ? time : stored;
  });
}

/** Node cuts the float off, so it must not lie below the time. */
function secondsOf(time: bigint): number {
  const [whole, nanoseconds] = [Number(time / SECOND), Number(time % SECOND)];
  const seconds = whole + nanoseconds / 1e9;
  return (seconds - whole) * 1e9 < nanoseconds ? seconds * (1 + Number.EPSILON) : seconds;
}

/** `utimes` is the call of Node's that sets them, for the file that has these stats. */
export function changeTimes(
  stats: BigIntStats,
  times: NewTimes,
  utimes: (access: number, modification: number) => void,
): void {
  const [access, modification] = timesOf(stats).map((old, at) => times[at] ?? old);
  utimes(secondsOf(access), secondsOf(modification));
  timesSet.set(keyOf(stats), [access, modification]);
}
