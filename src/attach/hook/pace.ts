// A busy thread runs no timers, so it would send no snapshots. Its modules therefore count their calls, and call the
// hook after a number of them. This adjusts that number to the speed of the calls.

const [WANTED_MS, MOST_CALLS] = [100, 2 ** 16];
const NEVER = 2 ** 31 - 1;

export class Pace {
  private calls = 1;
  private rangAt = -Infinity;

  /** Without a live report, nothing is gained by a snapshot during a call. */
  constructor(private readonly isLive: boolean) {}

  /** For the end of a task of the event loop, since the next task's calls may be much slower. */
  restart(): void {
    this.calls = 1;
  }

  /** The value to count down from. */
  next(now: number): number {
    if (!this.isLive) return NEVER;
    const fitting = Math.ceil((this.calls * WANTED_MS) / (now - this.rangAt || 1));
    this.calls = Math.max(1, Math.min(fitting, 2 * this.calls, MOST_CALLS));
    this.rangAt = now;
    return this.calls + 1;
  }
}
