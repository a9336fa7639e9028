/** Adds up the milliseconds of each stage. */
export class StageClock {
  readonly timings: Record<string, number> = {};

  time<T>(stage: string, action: () => T): T {
    // The global `performance` takes milliseconds to load.
    const start = process.hrtime.bigint();
    const result = action();
    this.timings[stage] = (this.timings[stage] ?? 0) + Number(process.hrtime.bigint() - start) / 1e6;
    return result;
  }
}
