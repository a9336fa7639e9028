// The past of a run. Any moment of it is reached by going back to a checkpoint and running forward again.
import { fail, unlessRefused } from "../../diagnostics/diagnostic.js";
import type { Frame } from "../machine/frame.js";
import type { Machine } from "../machine/machine.js";
import { ARRIVAL, FREELY, STACK_OVERFLOW, type Arrival, type Pause } from "../machine/pause.js";
import type { Plan } from "../machine/versions.js";
import { Checkpoints, type HistoryLimits } from "./checkpoints.js";
import { compare, momentOf, startOf, type Moment } from "./moment.js";

/** A change that the user has made. */
interface Edit {
  readonly moment: Moment;
  readonly cursor: unknown;
  /** Whether it moves the program, as `skip` does. It then counts as the instruction at its moment. */
  readonly isJump: boolean;
  readonly redo: () => Pause | void;
}

export interface Visitor {
  planFor(frame: Frame): Plan;
  /** Gives true to stop here. */
  visit(arrival: Arrival): boolean;
  afterEdit?(): void;
}

/** Up to this many ticks, nothing is worth preparing. */
const NEAR = 20_000;

export class History {
  readonly checkpoints: Checkpoints;
  private edits: Edit[] = [];

  constructor(
    readonly machine: Machine,
    limits: HistoryLimits,
    /** Throws, if the user has asked to stop. */
    private readonly attend: () => void,
  ) {
    this.checkpoints = new Checkpoints(machine, limits);
  }

  get now(): Moment {
    return momentOf(this.machine);
  }

  get start(): Moment {
    const earliest = this.checkpoints.earliest ?? fail("the run cannot go back: its log has grown too long");
    return earliest.tick === 0 ? startOf(1) : earliest;
  }

  hasJumpAt(tick: number): boolean {
    return this.edits.some(({ moment, isJump }) => isJump && moment.tick === tick);
  }

  /** Runs `action`. If that changes the program, it is run again whenever a search passes this moment. */
  edit<T extends Pause | void>(action: () => T, isJump: boolean, warn: (text: string) => void): T {
    const { machine } = this;
    const [moment, cursor, { edits }] = [this.now, machine.outside.save(), machine];
    const note = (): void => {
      this.checkpoints.forgetAfter(moment);
      this.edits.push({ moment, cursor, isJump, redo: action });
      const warning = machine.outside.fork();
      if (warning) warn(warning);
    };
    if (isJump) {
      machine.edits++;
      note();
    }
    try {
      return action();
    } finally {
      if (!isJump && machine.edits !== edits) note();
    }
  }

  /** Gives up the edits that lie ahead, and all that came of them. Tells what the user should know. */
  dropLaterEdits(): string[] {
    const [{ now }, { outside }] = [this, this.machine];
    const position = this.edits.findIndex(({ moment, isJump }) => compare(moment, now) >= (isJump ? 0 : 1));
    if (position < 0) return [];
    const [first, ...others] = this.edits.splice(position);
    const cursor = outside.save();
    this.checkpoints.forgetAfter(first.moment);
    outside.restore(first.cursor);
    const warning = outside.fork();
    outside.restore(cursor);
    const subject =
      others.length > 0
        ? `The ${others.length + 1} changes that you made later are`
        : "The change that you made later is";
    return [`${subject} undone.`, ...(warning ? [warning] : [])];
  }

  private redoEdits(visitor?: Visitor): void {
    const { now } = this;
    for (const { moment, isJump, redo } of this.edits) {
      if (isJump || compare(moment, now) !== 0) continue;
      // If it fails halfway, so it did the first time.
      unlessRefused(redo, () => {});
      visitor?.afterEdit?.();
    }
  }

  private strideTowards(target: Moment, visitor?: Visitor): Pause {
    const { machine, now } = this;
    const jump = this.edits.find(({ moment, isJump }) => isJump && compare(moment, now) === 0);
    if (jump) return jump.redo() ?? ARRIVAL;
    const edit = this.edits.find(({ moment }) => compare(moment, now) > 0)?.moment;
    const { tick, depth, index } = edit && compare(edit, target) < 0 ? edit : target;
    machine.clock.stopAt(tick);
    return machine.stride((frame) => {
      const plan = visitor?.planFor(frame) ?? FREELY;
      if (tick !== now.tick || depth !== now.depth) return plan;
      return {
        ...plan,
        key: `${plan.key} to ${index}`,
        stopsAt: (at) => at === index || plan.stopsAt?.(at) === true,
      };
    });
  }

  /** Runs forward through the past, and gives false if the visitor has stopped it. */
  replay(target: Moment, visitor?: Visitor): boolean {
    const { machine, checkpoints } = this;
    try {
      while (compare(this.now, target) < 0 && !machine.hasEnded) {
        const pause = this.strideTowards(target, visitor);
        if (pause.kind === "trap" && pause !== STACK_OVERFLOW && !pause.isFatal && !machine.passesTrapOn) {
          if (compare(this.now, target) < 0)
            fail(`the run does not repeat itself: now it traps, with ${pause.reason}`);
        }
        // A trap that the host catches is a jump, and the only one that no plan foresees.
        if (pause.kind === "trap" && machine.passesTrapOn && visitor?.visit(ARRIVAL)) return false;
        if ((pause.kind !== "arrival" && pause !== STACK_OVERFLOW) || machine.isAmidProbes) continue;
        checkpoints.keepIfDue();
        const stops = visitor?.visit(pause.kind === "arrival" ? pause : ARRIVAL);
        this.redoEdits(visitor);
        if (stops) return false;
        this.attend();
      }
      return true;
    } finally {
      machine.clock.stopAt(Infinity);
    }
  }

  /** `beforeLongWay` may clear what would slow it. */
  seek(target: Moment, beforeLongWay: () => void): void {
    const { checkpoints } = this;
    const checkpoint = checkpoints.before(target)!;
    const isOnTheWay = compare(checkpoint.moment, this.now) <= 0 && compare(this.now, target) <= 0;
    if (!isOnTheWay) {
      checkpoints.restore(checkpoint);
      if (checkpoint.snapshot) this.redoEdits();
      // A fresh instance costs more than a checkpoint.
      else this.replay(startOf(1), this.keeper(1));
    }
    if (target.tick - this.now.tick > NEAR) beforeLongWay();
    // Whoever comes here once will soon want a moment just before.
    for (let distance; (distance = target.tick - this.now.tick) > NEAR;) {
      const tick = target.tick - Math.floor(distance / 8);
      this.replay(startOf(tick), this.keeper(tick, performance.now() + 2 * checkpoints.cost));
    }
    this.replay(target);
  }

  /** Keeps a checkpoint at a tick, unless that is reached before a time. */
  private keeper(tick: number, notBefore = 0): Visitor {
    const visit = (): boolean => {
      if (this.now.tick >= tick && performance.now() >= notBefore) this.checkpoints.keep();
      return false;
    };
    return { planFor: () => FREELY, visit };
  }
}
