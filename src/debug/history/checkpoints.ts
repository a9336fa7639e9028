// The states that a run can come back to. They are dense near the present, and ever sparser away from it.
import type { Machine } from "../machine/machine.js";
import { compare, momentOf, type Moment } from "./moment.js";
import { bytesOf, canSnapshot, restoreSnapshot, takeSnapshot, type Snapshot } from "./snapshot.js";

export interface HistoryLimits {
  /** Of the checkpoints together. Twice the program's memory is always allowed. */
  readonly checkpointBytes: number;
  /** Of what the host has given to the program. */
  readonly logBytes: number;
  /** The least time of running between two checkpoints. */
  readonly milliseconds: number;
}

export const LIMITS: HistoryLimits = {
  checkpointBytes: 512 * 2 ** 20,
  logBytes: 256 * 2 ** 20,
  milliseconds: 200,
};
const MOST_CHECKPOINTS = 64;
/** Checkpoints take one part in `usual` of the time. To keep a step back within `patience` ms, up to one in `most`. */
const SHARE = { usual: 25, most: 8, patience: 400 };

interface Checkpoint {
  readonly moment: Moment;
  readonly cursor: unknown;
  /** Without one, it is a fresh instance. */
  readonly snapshot?: Snapshot;
}

export class Checkpoints {
  /** The milliseconds that the last one took. */
  cost = 0;
  /** Earliest first. */
  private list: Checkpoint[];
  /** The one that the present comes from, which has most pages in common with it. */
  private latest?: Checkpoint;
  private dueAt = Infinity;
  private left: number;
  private readonly isPossible: boolean;

  constructor(
    private readonly machine: Machine,
    private readonly limits: HistoryLimits,
  ) {
    this.list = [{ moment: momentOf(machine), cursor: machine.outside.save() }];
    [this.left, this.isPossible] = [limits.milliseconds, canSnapshot(machine.build.app.module)];
  }

  /** Undefined if there is no way back. */
  get earliest(): Moment | undefined {
    return this.list[0]?.moment;
  }

  get bytes(): number {
    return bytesOf(this.list.flatMap(({ snapshot }) => snapshot ?? []));
  }

  /** Only the time within `action` counts as running. */
  timed<T>(action: () => T): T {
    if (this.dueAt < Infinity) return action();
    this.dueAt = performance.now() + this.left;
    try {
      return action();
    } finally {
      [this.left, this.dueAt] = [this.dueAt - performance.now(), Infinity];
    }
  }

  private postpone(): void {
    const { limits, cost } = this;
    const affordable = Math.max(SHARE.most * cost, Math.min(SHARE.usual * cost, SHARE.patience));
    this.left = limits.milliseconds && Math.max(limits.milliseconds, affordable);
    if (this.dueAt < Infinity) this.dueAt = performance.now() + this.left;
  }

  private get isLogTooLong(): boolean {
    const { outside } = this.machine;
    return this.list.length === 0 || outside.bytesSince(this.list[0].cursor) > this.limits.logBytes;
  }

  get isDue(): boolean {
    return performance.now() >= this.dueAt && (this.isPossible || this.isLogTooLong);
  }

  /** Call it where the program has come to an instruction, ahead of any edit there. */
  keepIfDue(): void {
    if (!this.isDue) return;
    const passed = this.before(momentOf(this.machine));
    if (!this.isPossible) this.list = [];
    else if (passed === this.latest || !passed?.snapshot) this.keep();
    else this.latest = passed;
    while (this.list.length > 1 && this.isLogTooLong && this.list[0] !== this.latest) this.list.shift();
    this.machine.outside.forgetBefore(this.list[0]?.cursor ?? this.machine.outside.save());
    this.postpone();
  }

  keep(): void {
    const { machine, list } = this;
    const [moment, began] = [momentOf(machine), performance.now()];
    const position = list.findLastIndex((each) => compare(each.moment, moment) <= 0);
    if (!this.isPossible || (position >= 0 && compare(list[position].moment, moment) === 0)) return;
    this.latest = {
      moment,
      cursor: machine.outside.save(),
      snapshot: takeSnapshot(machine, this.latest?.snapshot),
    };
    list.splice(position + 1, 0, this.latest);
    const allowed = Math.max(this.limits.checkpointBytes, 2 * machine.memory.length);
    while (list.length > 2 && (list.length > MOST_CHECKPOINTS || this.bytes > allowed)) this.thin(moment);
    this.cost = performance.now() - began;
    this.postpone();
  }

  /** Drops the one that leaves the smallest gap, for its distance from the present. */
  private thin(now: Moment): void {
    const { list } = this;
    const losses = list.map((each, at) => {
      if (at === 0 || each === this.latest) return Infinity;
      const gap = (list[at + 1] ?? each).moment.tick - list[at - 1].moment.tick;
      return gap / (Math.abs(now.tick - each.moment.tick) + 1);
    });
    list.splice(losses.indexOf(Math.min(...losses)), 1);
  }

  before(moment: Moment): Checkpoint | undefined {
    return this.list.findLast((each) => compare(each.moment, moment) <= 0) ?? this.list[0];
  }

  restore(checkpoint: Checkpoint): void {
    const { machine } = this;
    if (checkpoint.snapshot) restoreSnapshot(machine, checkpoint.snapshot);
    else machine.renew();
    machine.outside.restore(checkpoint.cursor);
    if (checkpoint.snapshot) this.latest = checkpoint;
    this.postpone();
  }

  forgetAfter(moment: Moment): void {
    this.list = this.list.filter((each) => compare(each.moment, moment) <= 0);
  }
}
