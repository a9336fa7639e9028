// How far the stepping commands let a program go.
import type { SourceLine } from "../symbols/lines/index.js";
import { spotOf, type Frame, type Spot } from "./machine/frame.js";
import { FREELY, ONE_INSTRUCTION, type Machine } from "./machine/machine.js";
import type { Plan } from "./machine/versions.js";
import type { Goal } from "./run.js";
import type { Symbols } from "./symbols.js";

export const INTO_INSTRUCTION: Goal = { planFor: () => ONE_INSTRUCTION, isReached: () => true };
const OVER_ONE: Plan = { key: "over", stopsAt: () => true };

/** The frame at `depth` has returned, or an exception has left it. A tail call only replaces it. */
export function untilReturn(machine: Machine, depth: number): Goal {
  const { calls } = machine;
  return { planFor: () => FREELY, isReached: () => machine.frames.length <= depth || machine.calls > calls };
}

export function overInstruction(machine: Machine): Goal {
  const [start, left] = [machine.frames.at(-1), untilReturn(machine, machine.frames.length - 1)];
  return {
    planFor: (frame) => (frame === start ? OVER_ONE : FREELY),
    isReached: (frame) => frame === start || left.isReached(frame),
  };
}

/** Runs to another source line. It passes through code that has none, and with `enters` stops in a callee too. */
export class LineStep implements Goal {
  private frame!: Frame;
  private left!: Goal;
  private depth!: number;
  /** The line to leave. */
  private line?: SourceLine;
  /** In a callee, the instruction to reach before a line counts. */
  private prologueEnd = 0;
  private readonly needsSource: boolean;

  constructor(
    private readonly machine: Machine,
    private readonly symbols: Symbols,
    private readonly enters: boolean,
  ) {
    this.follow(machine.frames.at(-1)!);
    this.line = symbols.lineAt(spotOf(this.frame));
    // Someone who reads their own source does not want to land in a library's that is not at hand.
    this.needsSource = this.line !== undefined && symbols.source(this.line.file) !== undefined;
  }

  private follow(frame: Frame, prologueEnd = 0): void {
    [this.frame, this.depth, this.line, this.prologueEnd] = [
      frame,
      this.machine.frames.length,
      undefined,
      prologueEnd,
    ];
    this.left = untilReturn(this.machine, this.depth - 1);
  }

  private isWorthShowing(spot: Spot): boolean {
    const line = this.symbols.lineAt(spot);
    return line !== undefined && (!this.needsSource || this.symbols.source(line.file) !== undefined);
  }

  private stopsAt(spot: Spot): boolean {
    const line = this.symbols.lineAt(spot);
    // An `end` does nothing, and compilers give it the line of whatever stands near.
    const isBracket = this.symbols.code(spot.fid).opcode(spot.index).flow === "close";
    if (isBracket || spot.index < this.prologueEnd || !this.isWorthShowing(spot)) return false;
    return line!.line !== this.line?.line || line!.file !== this.line.file;
  }

  planFor(frame: Frame): Plan {
    if (frame !== this.frame) return FREELY;
    const { line, prologueEnd, enters, needsSource } = this;
    const { fid } = spotOf(frame);
    return {
      key: `line ${enters} ${needsSource} ${prologueEnd} ${line?.line} ${line?.file}`,
      stopsAt: (index) => this.stopsAt({ fid, index }),
      entersCalls: enters,
    };
  }

  isReached(frame: Frame): boolean {
    const { length } = this.machine.frames;
    const spot = spotOf(frame);
    if (this.left.isReached(frame)) this.follow(frame);
    else if (frame !== this.frame) {
      const body = this.symbols.afterPrologue(spot.fid);
      const isEntered = this.enters && spot.index === 0 && length <= this.depth + 1;
      if (!isEntered || !this.isWorthShowing(body)) return false;
      this.follow(frame, body.index);
    }
    return this.stopsAt(spot);
  }
}
