// The code of one trampoline: its probes, around a call of the function that it stands in front of.
import { emitGuarded } from "../../codegen/emitter.js";
import type { Firing } from "../../counters/firing.js";
import type { Trampoline } from "../../events/trampolines.js";
import type { Assembler, Ops } from "../../ir/assembler.js";
import type { IrName } from "../../ir/binaryen.js";
import type { IrFunction } from "../../ir/module.js";
import { IR_TYPE } from "../../ir/types.js";
import { KIND_INWARD, KIND_LEAF, KIND_OUTWARD } from "../../../state/crossing.js";
import { isFromWasi } from "../../link/handlers.js";
import { importsWasi } from "../../../wasm/module.js";
import { Frame } from "../frame.js";
import { SiteScope, type SiteServices } from "../site-scope.js";
import { FAILURE } from "./crossings.js";

export class TrampolineWriter {
  private readonly asm: Assembler;

  /** `number` counts the trampolines from 1. */
  constructor(
    private readonly services: SiteServices,
    private readonly trampoline: Trampoline,
    private readonly number: number,
    private readonly firings: readonly Firing[],
  ) {
    this.asm = services.environment.asm;
  }

  private get kind(): number {
    const { side, module, fid } = this.trampoline;
    if (side === "export") return KIND_INWARD;
    const { trustsWasi } = this.services.environment.linker.plan;
    return trustsWasi && isFromWasi(module.imported.function[fid]) ? KIND_LEAF : KIND_OUTWARD;
  }

  private on(event: string): Firing[] {
    return this.firings.filter(({ action }) => action.probe.event.name === event);
  }

  private fire(event: string, frame: Frame): Ops {
    const { services } = this;
    return this.on(event).map((firing) => {
      const scope = new SiteScope(services, frame, firing, {});
      return emitGuarded(services.environment, scope, firing.plan.statements, firing.predicate);
    });
  }

  /** A failure may be noticed after the trampoline's frame is gone, so the `fail` probes get a function of their own. */
  addFailure(): void {
    const { asm, trampoline } = this;
    const { environment, callTracker } = this.services;
    if (this.on("fail").length === 0) return;
    const fn = environment.ir.addFunction(`whamm:fail:${trampoline.name}`, FAILURE);
    const frame = new Frame(asm, fn, trampoline);
    fn.define([
      callTracker.receiveAt(frame, { stack: asm.get(0), depth: asm.get(1) }),
      this.fire("fail", frame),
    ]);
    callTracker.crossings!.onFailure(this.number, fn);
  }

  body(fn: IrFunction, callee: IrName): Ops {
    const { asm, trampoline } = this;
    const { callTracker } = this.services;
    const { crossings, callRecords } = callTracker;
    const isInward = trampoline.side === "export";
    const frame = new Frame(asm, fn, trampoline);
    const crossing = fn.addLocal(IR_TYPE.i32);
    const begin = crossings && [
      crossings.begin(this.kind, this.number, callTracker.context),
      [crossings.top.get, asm.set(crossing)],
    ];
    const ahead = isInward
      ? [callTracker.passOn(frame), callRecords?.leaveFor(trampoline.fid) ?? []]
      : importsWasi(trampoline.module, trampoline.fid, "proc_exit") && crossings?.endAll;
    const call = [this.fire("entry", frame), ahead || [], fn.forward(callee)];
    const back = [
      callRecords?.clear ?? [],
      crossings?.end(asm.get(crossing)) ?? [],
      this.fire("exit", frame),
    ];
    return [
      callTracker.receiveAt(frame),
      begin ?? [],
      callTracker.guarded(asm.get(crossing), call, fn.results),
      frame.usesResults ? frame.results.around(back, true) : back,
    ];
  }
}
