// Keeps a step with its goroutine while the call that it follows is off the Wasm stack.
import type { Spot } from "../../symbols/program/index.js";
import { spotOf, standsAt, type Frame } from "../machine/frame.js";
import { FREELY, ONE_INSTRUCTION } from "../machine/pause.js";
import type { Plan } from "../machine/versions.js";
import type { Goal } from "../run.js";
import { hasLeft } from "../stepping.js";
import type { Subject } from "../values/members.js";
import { innermostActivation, isResumingLoop, resumingSpots, type Activation } from "./goroutines.js";

/** A goal that depends on one frame at a time. */
export interface FrameGoal extends Goal {
  readonly frame: Frame;
  readonly depth: number;
}

/** What a Go function returns while the Wasm stack unwinds. */
const UNWINDING = 1;

export class GoroutineGoal implements Goal {
  readonly spots: readonly Spot[];

  /**
   * `goal` is absent while the activation is off the Wasm stack. `renew` gives the goal for the innermost frame, which
   * is that activation again, or with `hasEnded` the caller that goes on after it.
   */
  constructor(
    private readonly subject: Subject,
    private activation: Activation,
    private goal: FrameGoal | undefined,
    private readonly renew: (hasEnded: boolean) => FrameGoal,
  ) {
    this.spots = resumingSpots(subject.symbols);
  }

  planFor(frame: Frame): Plan {
    if (this.goal) return this.goal.planFor(frame);
    return this.spots.some((spot) => standsAt(frame, spot)) ? ONE_INSTRUCTION : FREELY;
  }

  private isSuspended({ frame: followed, depth }: FrameGoal, frame: Frame): boolean {
    const { machine, symbols } = this.subject;
    const isUnwinding = followed.layout.code.type.params.length === 1 && machine.results[0] === UNWINDING;
    return hasLeft(machine, depth) && (isUnwinding || isResumingLoop(symbols, frame));
  }

  isReached(frame: Frame): boolean {
    const { subject, goal, activation } = this;
    if (goal && this.isSuspended(goal, frame)) this.goal = undefined;
    else if (goal) {
      const followed = goal.frame;
      if (goal.isReached(frame)) return true;
      if (goal.frame !== followed) this.activation = innermostActivation(subject);
    } else if (frame.index === 0 && isResumingLoop(subject.symbols, subject.machine.frames.at(-2))) {
      const resumed = innermostActivation(subject);
      if (resumed.goroutine === activation.goroutine && resumed.height <= activation.height)
        [this.goal, this.activation] = [this.renew(resumed.height < activation.height), resumed];
    }
    return false;
  }
}

/** To where the innermost frame, which has just been resumed, has jumped back into its code. */
export function backInCode({ machine, symbols }: Subject): FrameGoal {
  const [resumed, depth] = [machine.frames.at(-1)!, machine.frames.length - 1];
  const hasLine = (index: number): boolean => symbols.lineAt({ ...spotOf(resumed), index }) !== undefined;
  return {
    frame: resumed,
    depth,
    planFor: (frame) => (frame === resumed ? { key: "to a line", stopsAt: hasLine } : FREELY),
    isReached: (frame) => hasLeft(machine, depth) || (frame === resumed && hasLine(frame.index)),
  };
}
