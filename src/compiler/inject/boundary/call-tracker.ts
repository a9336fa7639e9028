// Passes the `stack`, the `depth` and the site of each call from caller to callee, in globals. When the host is the
// caller, they come from the innermost crossing (crossings.ts) instead.
import { addGlobal, type Access } from "../../codegen/access.js";
import type { Environment } from "../../codegen/environment.js";
import type { Assembler, Ops } from "../../ir/assembler.js";
import type { IrType } from "../../ir/binaryen.js";
import { withHandler } from "../../ir/handlers.js";
import { IR_TYPE, tupleType } from "../../ir/types.js";
import type { Program } from "../../script/program.js";
import { FRAME_DEPTH } from "../../../state/abi.js";
import { CROSSING_CALL_RECORD, KIND_OUTWARD } from "../../../state/crossing.js";
import { landingsOf } from "../../events/landings.js";
import { OP, type Opcode } from "../../../wasm/opcodes/index.js";
import { EXIT_LABEL, type Frame } from "../frame.js";
import { Crossings, type Context } from "./crossings.js";
import { CallRecords } from "./call-records.js";
import type { BoundaryPlan } from "./plan.js";

const { i32, i64 } = IR_TYPE;
/** Flags in the encoded call site, beside the `pc`. The bound variables about callers decode the same bits. */
const [DIRECT, TAIL] = [1n << 31n, 1n << 30n];
/** No function has this shape. */
const NO_FUNCTION = -1;

const isDirect = (opcode: Opcode): boolean => opcode === OP.call || opcode === OP.return_call;

export class CallTracker {
  readonly crossings?: Crossings;
  readonly callRecords?: CallRecords;
  private readonly asm: Assembler;
  private readonly passed: Partial<Record<"stack" | "depth" | "caller", Access>> = {};
  /** For each function, the locals that hold the crossing inside which it runs, and the record of its latest call. */
  private readonly marks = new WeakMap<Frame, number>();
  private readonly latestRecords = new WeakMap<Frame, number>();
  private readonly recordTaker?: Ops;

  constructor(
    private readonly environment: Environment,
    private readonly program: Program,
    plan: BoundaryPlan,
  ) {
    const { ir } = environment;
    this.asm = ir.asm;
    for (const name of ["stack", "depth", "caller"] as const)
      if (program.support.has(name)) this.passed[name] = addGlobal(ir, name === "caller" ? i64 : i32);
    if (plan.keepsCrossings) this.crossings = new Crossings(environment);
    if (!plan.followsCalls || !plan.isOpen) return;
    this.callRecords = new CallRecords(environment, plan);
    this.recordTaker = this.addRecordTaker(this.callRecords);
  }

  /** What the latest caller has passed. */
  get context(): Context {
    const { stack, depth } = this.passed;
    return { stack: stack?.get ?? this.asm.i32(0), depth: depth?.get ?? this.asm.i32(0) };
  }

  private pass(name: keyof typeof this.passed, value: () => Ops): Ops {
    const access = this.passed[name];
    return access ? [value(), access.set!] : [];
  }

  private local(frame: Frame, name: string): number {
    return frame.localOf(this.program.frameVariables.get(name)!.cells[0]);
  }

  /** Gives a trampoline's probes the `stack`, `depth` and caller of the call that passes through it. */
  receiveAt(frame: Frame, { stack, depth }: Context = this.context): Ops {
    const values = { stack, depth, caller: this.passed.caller?.get };
    return Object.entries(values).map(([name, value]) =>
      name in this.passed ? [value!, this.asm.set(this.local(frame, `$${name}`))] : [],
    );
  }

  /**
   * Adds a function `(shape) -> bool` that clears the call record, and tells whether it was for a function of that
   * shape. A recorded call of another shape that has not trapped must have reached the host, and so begins a crossing.
   */
  private addRecordTaker(callRecords: CallRecords): Ops {
    const { asm, crossings, passed } = this;
    const { ir, linker } = this.environment;
    const fn = ir.addFunction("whamm:take-call-record", { params: [i32], results: [i32] });
    const held = fn.addLocal(i64);
    const [record, shape] = [asm.get(held), callRecords.shapeIn(asm.get(held))];
    const ofStack = passed.stack && [passed.stack.get, asm.load(linker.coreMemory, "i32", FRAME_DEPTH)];
    const hasTrapped = [record, callRecords.addTrapTest(passed.depth?.get ?? ofStack ?? asm.i32(0))];
    const underWay = [
      [shape, asm.get(0), asm.op("i32.eq"), asm.if([asm.i32(1), asm.return])],
      crossings?.begin(KIND_OUTWARD, 0, this.context, record) ?? [],
    ];
    const judge = [shape, asm.if([hasTrapped, asm.unless(underWay)])];
    return asm.call(fn.define([callRecords.record.get, asm.set(held), callRecords.clear, judge, asm.i32(0)]));
  }

  /** Gives whether an indirect call of the module, and not the host, has reached this function. */
  comesFromInside(fid: number): Ops {
    const { asm, callRecords } = this;
    return callRecords
      ? [asm.i32(callRecords.shapeOf(this.environment.app.module.functions[fid])), this.recordTaker!]
      : asm.i32(0);
  }

  /** For the entry of a function that the host may hold: runs `ops` if the host is the caller. */
  ifFromHost(fid: number, ops: Ops): Ops {
    return this.callRecords?.takeAt(fid, [this.comesFromInside(fid), this.asm.unless(ops)]) ?? [];
  }

  /** For when the host has control: if the record of an indirect call is still set, that call has reached the host. */
  get noticeHost(): Ops {
    const { asm, recordTaker } = this;
    return recordTaker ? [asm.i32(NO_FUNCTION), recordTaker, asm.drop] : [];
  }

  /** Sets the stack, depth and caller for a function that the host has called. */
  get continueFromHost(): Ops {
    const { crossings } = this;
    return [
      crossings?.dropFailedCalls ?? [],
      this.pass("stack", () => crossings!.context.stack),
      this.pass("depth", () => crossings!.context.depth),
      this.pass("caller", () => this.asm.i64(0n)),
    ];
  }

  /** `call` in a block for its results. If it throws, `crossing` is ended as failed. */
  guarded(crossing: Ops, call: Ops, results: readonly IrType[]): Ops {
    const { asm, crossings, callRecords } = this;
    const { ir, linker } = this.environment;
    const { catchesFromHost, handler } = linker.plan;
    if (!catchesFromHost) return asm.block(EXIT_LABEL, call, tupleType(results));
    const onThrow = [callRecords?.clear ?? [], crossings!.fail(crossing)];
    return asm.block(
      EXIT_LABEL,
      withHandler(ir, handler, [call, asm.br(EXIT_LABEL)], onThrow),
      tupleType(results),
    );
  }

  /** Sets the globals again to what a trampoline has received, since calls in its probes may have changed them. */
  passOn(frame: Frame): Ops {
    return (["stack", "depth", "caller"] as const).map((name) =>
      this.pass(name, () => this.asm.get(this.local(frame, `$${name}`))),
    );
  }

  private fromCaller(frame: Frame, index: number, isTailCall: boolean, flags: bigint): Ops {
    const { asm } = this;
    const { fid, pcs } = frame.code;
    const get = (name: string): Ops => asm.get(this.local(frame, name));
    return [
      this.pass("stack", () => get(isTailCall ? "$outer" : "$stack")),
      this.pass("depth", () => [get("$depth"), isTailCall ? [asm.i32(1), asm.op("i32.sub")] : []]),
      this.pass("caller", () =>
        asm.i64((BigInt(fid + 1) << 32n) | BigInt(pcs[index]) | flags | (isTailCall ? TAIL : 0n)),
      ),
    ];
  }

  /** For a call that a probe makes at the instruction, to the function `fid`. */
  toChosen(frame: Frame, index: number, fid: number): Ops {
    return [this.fromCaller(frame, index, false, 0n), this.callRecords?.leaveFor(fid) ?? []];
  }

  private passCallContext(frame: Frame, index: number, callee: Ops): Ops {
    const { callRecords, asm } = this;
    const { code, fn } = frame;
    const opcode = code.opcode(index);
    const context = this.fromCaller(frame, index, opcode.flow === "tailcall", isDirect(opcode) ? DIRECT : 0n);
    if (!callRecords) return context;
    if (isDirect(opcode)) return [context, callRecords.leaveFor(code.firstIndex(index))];
    if (this.program.support.has("hostCalls") && !this.latestRecords.has(frame))
      this.latestRecords.set(frame, fn.addLocal(i64));
    const kept = this.latestRecords.has(frame) ? asm.tee(this.latestRecords.get(frame)!) : [];
    return [context, callRecords.forIndirect(code.instruction(index), callee), kept, callRecords.record.set!];
  }

  private calledHost(frame: Frame): Ops {
    const { asm, callRecords, crossings } = this;
    const latest = this.latestRecords.get(frame);
    if (latest === undefined) return asm.i32(0);
    const isLatest = (record: Ops): Ops => [record, asm.get(latest), asm.op("i64.eq")];
    const hasCrossed = [crossings!.top.get, asm.get(this.marks.get(frame)!), asm.op("i32.ne")];
    const calledBack = [
      hasCrossed,
      asm.if(isLatest(crossings!.field(CROSSING_CALL_RECORD, "i64")), asm.i32(0), i32),
    ];
    return [isLatest(callRecords!.record.get), calledBack, asm.op("i32.or")];
  }

  private mark(frame: Frame): Ops {
    const { code, fn } = frame;
    const mayLeaveUnseen = this.callRecords !== undefined && code.contains(({ flow }) => flow === "call");
    if (!mayLeaveUnseen && landingsOf(code).size === 0) return [];
    this.marks.set(frame, fn.addLocal(i32));
    return [this.crossings!.top.get, this.asm.set(this.marks.get(frame)!)];
  }

  /** Control is back in the function, so every call that it has made is over, even if that ended unseen. */
  private takeBack(frame: Frame): Ops {
    const mark = this.marks.get(frame);
    return [
      this.callRecords?.clear ?? [],
      mark === undefined ? [] : this.crossings!.unwindTo(this.asm.get(mark)),
    ];
  }

  private restartDepth(frame: Frame): Ops {
    const { asm, crossings } = this;
    if (!this.passed.depth) return [];
    const restart = [asm.i32(1), asm.set(this.local(frame, "$depth"))];
    return [crossings!.top.get, this.environment.linker.core("crossing_forget_depth"), asm.if(restart)];
  }

  /**
   * Generates the built-in functions that the internal probes of script/check/support.ts call. Gives nothing for any
   * other name.
   */
  perform(name: string, frame: Frame, index: number, [argument]: readonly Ops[]): Ops | undefined {
    switch (name) {
      case "$calling_stack":
        return this.context.stack;
      case "$calling_depth":
        return this.context.depth;
      case "$calling_site":
        return this.passed.caller!.get;
      case "$pass_call_context":
        return this.passCallContext(frame, index, argument);
      case "$called_host":
        return this.calledHost(frame);
      case "$mark":
        return this.mark(frame);
      case "$take_back":
        return this.takeBack(frame);
      case "restart_depth":
        return this.restartDepth(frame);
    }
  }
}
