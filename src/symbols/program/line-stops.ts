// At which instructions of a function a line starts, so that a stop there is met each time that the line runs.
import { OP } from "../../wasm/opcodes/index.js";
import type { SourceLine } from "../lines/index.js";
import { sameLine } from "../lines/table.js";
import type { Flow } from "./flow.js";

export class LineStops {
  /** For each instruction, what `settled` gives. */
  private readonly targets: Uint32Array;

  constructor(
    private readonly flow: Flow,
    private readonly lineAt: (index: number) => SourceLine | undefined,
  ) {
    const { code } = flow;
    const targets = (this.targets = Uint32Array.from(code.opcodeIds, (_, index) => index));
    for (let index = code.length - 2; index >= 0; index--) {
      const opcode = code.opcode(index);
      const isPassedBy = opcode === OP.loop || opcode.flow === "close";
      const leadsToOne = opcode.isStructure && opcode.flow === "open" && targets[index + 1] > index + 1;
      const line = isPassedBy || leadsToOne ? lineAt(index) : undefined;
      if (line && sameLine(line, lineAt(index + 1))) targets[index] = targets[index + 1];
    }
  }

  /**
   * A branch lands after a `loop` or an `end`, but compilers give these the line of the code that follows. For such an
   * instruction, and a `block` ahead of it, this gives that code. Any other stands for itself.
   */
  settled(index: number): number {
    return this.targets[index];
  }

  /** The instructions from `start` up to the next of another line, without those that have none. */
  private *stretchFrom(start: number): Generator<number> {
    const line = this.lineAt(start);
    for (let index = start; index < this.flow.code.length; index++) {
      const own = this.lineAt(index);
      if (own && !sameLine(own, line)) return;
      if (own) yield index;
    }
  }

  /** Whether the stretch only closes constructs and jumps, as the one at the bottom of a `while`. */
  private isIdle(start: number): boolean {
    const { code } = this.flow;
    for (const index of this.stretchFrom(start)) {
      const opcode = code.opcode(index);
      if (index === code.length - 1 || !(opcode.isStructure || opcode === OP.br)) return false;
    }
    return true;
  }

  /** An optimiser lifts a part of a loop's first line out of the loop. The stop belongs to the part that stays. */
  private pastLiftedCode(start: number, all: readonly number[]): number {
    const { code, loops } = this.flow;
    const stretch = [...this.stretchFrom(start)];
    const loop = loops.find((each) => each.start >= start);
    if (!loop || loop.end <= stretch.at(-1)! || all.some((each) => each > loop.start && each < loop.end))
      return start;
    for (let index = start; index < loop.start; index++)
      if (this.flow.successors(index).length > 1) return start;
    return stretch.find((index) => index > loop.start && !code.opcode(index).isStructure) ?? start;
  }

  /** `starts` are the first instructions of the line's stretches of code, in ascending order. */
  of(starts: readonly number[], isUnoptimised: boolean): number[] {
    const busy = starts.filter((start) => !this.isIdle(start));
    const stops = (busy.length > 0 ? busy : starts).map((start) => this.settled(start));
    // Where nothing was copied, further stretches are only the later parts of a statement, such as the step of a `for`.
    return isUnoptimised ? stops.slice(0, 1) : stops.map((start) => this.pastLiftedCode(start, stops));
  }
}
