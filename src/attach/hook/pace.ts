// A thread that is busy runs no timers. So its modules count their calls, and ring the alarm every so many.

const [WANTED_MS, MOST_CALLS] = [100, 2 ** 16];
const NEVER = 2 ** 31 - 1;

export class Pace {
  private calls = 1;
  private rangAt = -Infinity;

  /** Without a reader, nothing is gained by a snapshot during a call. */
  constructor(private readonly isLive: boolean) {}

  /** How fast the calls of one task came says nothing of the next. */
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
