// Time in a run, counted in ticks: one for each call, each turn of a loop and each exception that is caught. Running
// code counts a global down, and looks up from its work when that is below zero.

/** The ticks between two looks at whether the user has pressed Ctrl-C. */
const TICKS = 20_000;

export class Clock {
  private deadline = Infinity;
  /** The time at which `left` is zero. */
  private epoch = 0;

  constructor(
    private readonly left: WebAssembly.Global,
    private readonly epochGlobal: WebAssembly.Global,
  ) {}

  get time(): number {
    return this.epoch - this.left.value;
  }

  set(time: number): void {
    this.epoch = Math.min(time + TICKS, this.deadline > time ? this.deadline - 1 : Infinity);
    this.left.value = this.epoch - time;
    this.epochGlobal.value = BigInt(this.epoch);
  }

  /** Makes running code stop at the first instruction of a tick. */
  stopAt(deadline: number): void {
    if (deadline === this.deadline) return;
    this.deadline = deadline;
    this.set(this.time);
  }

  /** Grants further ticks, and tells whether the deadline has come. */
  wind(): boolean {
    this.set(this.time);
    return this.time === this.deadline;
  }
}
