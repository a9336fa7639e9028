// A thread that is blocked in the system cannot be interrupted, but one in `Atomics.wait` can. So all waiting is done here.

const [SHORTEST_MS, LONGEST_MS] = [0.02, 10];
const never = new Int32Array(new SharedArrayBuffer(4));

/** How long all waits together may still take once the run should stop. Probes get that to write what they have. */
let graceMs = 1000;
let tryToStop: (() => void) | undefined;

/** From now on each wait calls `stop`. If that returns, the wait is abandoned soon. */
export function cutWaitsShort(stop: () => void): void {
  tryToStop = stop;
}

export interface WaitOptions {
  /** The milliseconds that are left at most, for a wait with a deadline. */
  readonly left?: () => number;
  /** Called now and then during a wait that lasts. */
  readonly onIdle?: () => void;
}

/** Asks again and again, ever more slowly. False if the wait was abandoned. */
export function waitUntil(isReady: () => boolean, { left, onIdle }: WaitOptions = {}): boolean {
  for (let pause = SHORTEST_MS; !isReady(); pause = Math.min(2 * pause, LONGEST_MS)) {
    tryToStop?.();
    if (tryToStop && (graceMs -= pause) < 0) return false;
    if (pause === LONGEST_MS) onIdle?.();
    Atomics.wait(never, 0, 0, Math.min(pause, left?.() ?? pause));
  }
  return true;
}
