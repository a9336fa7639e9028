// A crossing is a call between the module and its host, in either direction, that has begun and not ended. They form a
// linked list in whamm_core's memory. This generates the code that keeps it.
import { addGlobal, type Access } from "../../codegen/access.js";
import type { Environment } from "../../codegen/environment.js";
import type { Assembler, Ops } from "../../ir/assembler.js";
import type { IrFunction } from "../../ir/module.js";
import { IR_TYPE } from "../../ir/types.js";
import { CROSSING_DEPTH, CROSSING_TRAMPOLINE, CROSSING_STACK } from "../../../state/crossing.js";

const { i32 } = IR_TYPE;

/** The stack and the depth that a callee continues from. */
export interface Context {
  readonly stack: Ops;
  readonly depth: Ops;
}

/** The type of the function that holds a trampoline's `fail` probes. It takes the stack and the depth. */
export const FAILURE = { params: [i32, i32], results: [] };

export class Crossings {
  readonly top: Access;
  private readonly asm: Assembler;
  private readonly core: (name: string) => Ops;
  private readonly failer: IrFunction;
  private readonly unwinder: IrFunction;
  private readonly failures: Ops[] = [];

  constructor(private readonly environment: Environment) {
    const { ir, linker } = environment;
    [this.asm, this.core, this.top] = [ir.asm, linker.core, addGlobal(ir, i32)];
    this.failer = ir.addFunction("whamm:fail");
    this.unwinder = ir.addFunction("whamm:unwind", { params: [i32] });
  }

  /** Loads a field of the innermost crossing, or zero if there is none. */
  field(offset: number, kind: "i32" | "i64" = "i32"): Ops {
    return [this.top.get, this.asm.load(this.environment.linker.coreMemory, kind, offset)];
  }

  get context(): Context {
    return { stack: this.field(CROSSING_STACK), depth: this.field(CROSSING_DEPTH) };
  }

  begin(kind: number, trampoline: number, { stack, depth }: Context, record: Ops = this.asm.i64(0n)): Ops {
    const { asm, top } = this;
    return [
      top.get,
      asm.i32(kind),
      asm.i32(trampoline),
      stack,
      depth,
      record,
      this.core("crossing_begin"),
      top.set!,
    ];
  }

  private get endInnermost(): Ops {
    return [this.top.get, this.core("crossing_end"), this.top.set!];
  }

  private get failInnermost(): Ops {
    return this.asm.call(this.failer.name);
  }

  /** For when the host has control: a call from the host that has not called out again must have failed. */
  get dropFailedEntries(): Ops {
    return this.asm.while([this.top.get, this.core("crossing_is_inward")], this.failInnermost);
  }

  /** For when the host calls the module: every crossing inside the innermost one that can call back must have failed. */
  get dropFailedCalls(): Ops {
    return this.asm.while(
      [this.top.get, this.core("crossing_may_call_back"), this.asm.op("i32.eqz")],
      this.failInnermost,
    );
  }

  /** For when code that began inside `crossing` runs again: every later crossing must have failed. */
  unwindTo(crossing: Ops): Ops {
    const { asm } = this;
    return [this.top.get, crossing, asm.op("i32.ne"), asm.if([crossing, asm.call(this.unwinder.name)])];
  }

  /** Runs `ops` with `crossing` innermost, unless it has ended. */
  private at(crossing: Ops, ops: Ops): Ops {
    const { asm, top } = this;
    return [this.unwindTo(crossing), top.get, crossing, asm.op("i32.eq"), asm.if([top.get, asm.if(ops)])];
  }

  end(crossing: Ops): Ops {
    return this.at(crossing, this.endInnermost);
  }

  fail(crossing: Ops): Ops {
    return this.at(crossing, this.failInnermost);
  }

  suspend(crossing: Ops): Ops {
    return this.at(crossing, [this.top.get, this.core("crossing_suspend"), this.top.set!]);
  }

  /** The program exits, which is no failure. */
  get endAll(): Ops {
    return this.asm.while(this.top.get, this.endInnermost);
  }

  onFailure(trampoline: number, { name }: IrFunction): void {
    const { asm } = this;
    const call = [asm.get(1), asm.get(2), asm.call(name), asm.return];
    this.failures.push([asm.get(0), asm.i32(trampoline), asm.op("i32.eq"), asm.if(call)]);
  }

  finish(): void {
    const { asm, core, top, failer } = this;
    const kept = [CROSSING_TRAMPOLINE, CROSSING_STACK, CROSSING_DEPTH].map((offset) => [
      this.field(offset),
      asm.set(failer.addLocal(i32)),
    ]);
    failer.define([kept, this.endInnermost, this.failures]);

    const crossing = asm.get(0);
    const resume = [this.dropFailedEntries, top.get, crossing, core("crossing_resume"), top.set!];
    this.unwinder.define([
      [crossing, core("crossing_is_suspended"), asm.if(resume)],
      [top.get, crossing, core("crossing_holds")],
      asm.if(asm.while([top.get, crossing, asm.op("i32.ne")], this.failInnermost)),
    ]);
  }
}
