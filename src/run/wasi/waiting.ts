// A thread that is blocked in the system cannot be interrupted, but one in `Atomics.wait` can. So all waiting is done here.

const [SHORTEST_MS, LONGEST_MS] = [0.02, 10];
const never = new Int32Array(new SharedArrayBuffer(4));

let isAbandoned = (): boolean => false;

/** Ends the waits for which `test` holds, now and later, since the run is being stopped. */
export function abandonWaits(test: () => boolean): void {
  isAbandoned = test;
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
    if (isAbandoned()) return false;
    if (pause === LONGEST_MS) onIdle?.();
    Atomics.wait(never, 0, 0, Math.min(pause, left?.() ?? pause));
  }
  return true;
}
