// The ways out of a function: `func:exit` and `func:unwind`.
import type { Assembler, Ops } from "../ir/assembler.js";
import type { FunctionTree } from "../ir/function-tree.js";
import { IR_TYPE } from "../ir/types.js";
import { callsProcExit } from "../match/blocks.js";
import { POINT } from "../match/points.js";
import { isThrow, type Control } from "../../wasm/control.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Firing } from "../counters/firing.js";
import { EXIT_LABEL, type Frame } from "./frame.js";

/** Some hosts end a program by throwing through it, which is no unwinding that a probe should see. */
export interface ExitFlag {
  readonly get: Ops;
  readonly raise: Ops;
}

export class Exits {
  private readonly exits: readonly Firing[];
  private readonly unwinds: readonly Firing[];
  /** Under the handler: whether the exception is the function's own, and not a callee's. */
  private readonly ownThrow?: number;

  constructor(
    private readonly asm: Assembler,
    private readonly tree: FunctionTree,
    private readonly frame: Frame,
    firings: readonly Firing[],
    private readonly fire: (firing: Firing, returns: boolean) => Ops,
    private readonly exiting?: ExitFlag,
  ) {
    this.exits = firings.filter(({ point }) => point === POINT.exits);
    this.unwinds = firings.filter(({ point }) => point === POINT.unwinding);
    const isWatched = tree.hasHandler && this.exits.length + this.unwinds.length > 0;
    if (isWatched && frame.code.contains(isThrow)) this.ownThrow = tree.fn.addLocal(IR_TYPE.i32);
  }

  /** A function of the source ends only by returning. */
  private fireAll(firings: readonly Firing[], returns = false): Ops {
    return firings
      .filter(({ action }) => returns || action.probe.event.package !== "source")
      .map((firing) => this.fire(firing, returns));
  }

  private needsCode(index: number): boolean {
    const opcode = this.frame.code.opcode(index);
    if (opcode.flow === "call")
      return (
        this.ownThrow !== undefined || (this.exiting !== undefined && callsProcExit(this.frame.code, index))
      );
    if (isThrow(opcode) && this.ownThrow !== undefined) return true;
    const leaves =
      opcode.flow === "tailcall" || isThrow(opcode) || opcode === OP.return || opcode === OP.unreachable;
    return leaves && this.exits.length > 0;
  }

  /** The instructions for which `at` has code. */
  instructions({ live }: Control): number[] {
    if (this.exits.length === 0 && this.ownThrow === undefined && !this.exiting) return [];
    const found: number[] = [];
    for (let index = 0; index < live.length; index++)
      if (live[index] && this.needsCode(index)) found.push(index);
    return found;
  }

  /** Runs when nothing can keep the instruction from running. */
  at(index: number): Ops {
    const { asm, ownThrow, frame } = this;
    const opcode = frame.code.opcode(index);
    const note = (isOwn: number): Ops => (ownThrow === undefined ? [] : [asm.i32(isOwn), asm.set(ownThrow)]);
    if (opcode.flow === "call")
      return [note(0), callsProcExit(frame.code, index) ? (this.exiting?.raise ?? []) : []];
    if (opcode === OP.return) return frame.returnFromStack();
    return isThrow(opcode) && ownThrow !== undefined ? note(1) : this.fireAll(this.exits);
  }

  /** Adds the code at the end of the function, and in its handler. */
  finish(): void {
    const { asm, tree, frame, ownThrow, exits, unwinds } = this;
    if (tree.hasHandler) {
      const unwinding = unwinds.length > 0 ? [this.exiting!.get, asm.unless(this.fireAll(unwinds))] : [];
      tree.inHandler(
        ownThrow === undefined ? unwinding : [asm.get(ownThrow), asm.if(this.fireAll(exits), unwinding)],
      );
    }
    const atEnd = this.fireAll(exits, true);
    if (exits.length > 0 || frame.usesExitLabel)
      tree.surround(EXIT_LABEL, frame.usesResults ? frame.results.around(atEnd, true) : atEnd);
  }
}
