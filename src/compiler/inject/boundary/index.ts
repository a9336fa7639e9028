// Adds the trampolines between a module and its host, and the exports through which the host says how calls have ended.
import type { Firing } from "../../counters/firing.js";
import type { Trampoline } from "../../events/trampolines.js";
import type { Assembler, Ops } from "../../ir/assembler.js";
import type { IrName } from "../../ir/binaryen.js";
import type { IrFunction, IrSignature } from "../../ir/module.js";
import { addPrologue } from "../../ir/stand-ins.js";
import { IR_TYPE } from "../../ir/types.js";
import { KIND_OUTWARD } from "../../../state/crossing.js";
import { HOST_EXPORT } from "../../../state/exports.js";
import type { HostExports } from "../host-exports.js";
import type { SiteServices } from "../site-scope.js";
import { TrampolineWriter } from "./trampoline-writer.js";
import type { BoundaryPlan } from "./plan.js";

const { i32 } = IR_TYPE;

export class Boundary {
  private readonly asm: Assembler;
  /** By fid. An import's trampoline has taken its place, and `callee` is the import's new name. */
  private readonly outward = new Map<number, { readonly fn: IrFunction; readonly callee: IrName }>();
  private readonly inward = new Map<number, IrFunction>();
  private trampolineCount = 0;

  constructor(
    private readonly services: SiteServices,
    private readonly plan: BoundaryPlan,
  ) {
    const { ir, linker } = services.environment;
    this.asm = ir.asm;
    const imports = plan.trampolines.filter(({ side }) => side === "import");
    for (const [fid, fn] of linker.intercept(
      new Map(imports.map(({ fid, name }) => [fid, `whamm:import:${name}`])),
    ))
      this.outward.set(fid, { fn, callee: ir.function(fid).name });
    if (plan.hasFailProbes) linker.standBeforeLibrary = (...library) => this.addLibraryTrampoline(...library);
  }

  /**
   * A library may read the report. Its call begins a crossing, so that the pending call from the host is not taken to
   * have failed.
   */
  private addLibraryTrampoline(imported: IrName, signature: IrSignature): IrName {
    const { asm } = this;
    const { environment, callTracker } = this.services;
    const crossings = callTracker.crossings!;
    const fn = environment.ir.addFunction("whamm:library", signature);
    const crossing = fn.addLocal(i32);
    return fn.define([
      [crossings.begin(KIND_OUTWARD, 0, crossings.context), crossings.top.get, asm.set(crossing)],
      callTracker.guarded(asm.get(crossing), fn.forward(imported), fn.results),
      crossings.end(asm.get(crossing)),
    ]);
  }

  private injectOutward(fid: number, writer: TrampolineWriter): void {
    const { asm } = this;
    const { callTracker } = this.services;
    const { fn, callee } = this.outward.get(fid)!;
    // The host may take an import from a table and call it. That is not a call by the module, so it fires no probes.
    const bypass = this.plan.shared.has(fid)
      ? callTracker.ifFromHost(fid, [fn.forward(callee), asm.return])
      : [];
    fn.define([bypass, writer.body(fn, callee)]);
  }

  private injectInward({ fid, name }: Trampoline, writer: TrampolineWriter): void {
    const { asm, plan } = this;
    const { environment, callTracker } = this.services;
    const inner = environment.ir.function(fid);
    const fn = environment.ir.addFunctionLike(`whamm:export:${name}`, inner);
    // The host may have put the export in a table.
    const mayComeFromInside = plan.isOpen && !plan.shared.has(fid);
    const pass = [callTracker.comesFromInside(fid), asm.if([fn.forward(inner.name), asm.return])];
    fn.define([mayComeFromInside ? pass : [], callTracker.continueFromHost, writer.body(fn, inner.name)]);
    this.inward.set(fid, fn);
  }

  inject(trampoline: Trampoline, firings: readonly Firing[]): void {
    const writer = new TrampolineWriter(this.services, trampoline, ++this.trampolineCount, firings);
    writer.addFailure();
    if (trampoline.side === "import") this.injectOutward(trampoline.fid, writer);
    else this.injectInward(trampoline, writer);
  }

  /** What the host is to get in place of the application's exports, by name. */
  get exports(): Map<string, IrName> {
    const { plan, inward, outward } = this;
    // An export must be the very function that the tables hold: the trampoline of an import, or a function of the
    // module itself.
    const trampolineOf = (fid: number): IrFunction | undefined =>
      plan.shared.has(fid) ? outward.get(fid)?.fn : inward.get(fid);
    return new Map(
      plan.app.module.exports.flatMap(({ kind, index, name }) => {
        const trampoline = kind === "function" ? trampolineOf(index) : undefined;
        return trampoline ? [[name, trampoline.name] as const] : [];
      }),
    );
  }

  /**
   * Runs the `fail` probes of the calls that a trap or an exception has ended without the module noticing. The host
   * must have control.
   */
  get noticeFailures(): Ops {
    const { callTracker } = this.services;
    return this.plan.hasFailProbes ? [callTracker.noticeHost, callTracker.crossings!.dropFailedEntries] : [];
  }

  /** `onEntry` runs at least whenever the host calls a function. */
  finish(onEntry?: Ops): void {
    const { asm, plan } = this;
    const { environment, callTracker } = this.services;
    const { ir } = environment;
    let continuation: Ops | undefined;
    const continueFromHost = (): Ops =>
      (continuation ??= asm.call(ir.addFunction("whamm:enter").define(callTracker.continueFromHost)));
    for (const fid of plan.entries) {
      const [fn, trampoline] = [ir.function(fid), this.inward.get(fid)];
      if (onEntry !== undefined) addPrologue(ir, fn, onEntry);
      if (!callTracker.callRecords || !plan.shared.has(fid)) continue;
      const fromHost = trampoline ? [fn.forward(trampoline.name), asm.return] : continueFromHost();
      addPrologue(ir, fn, callTracker.ifFromHost(fid, fromHost));
    }
    callTracker.crossings?.finish();
  }

  addHelp(host: HostExports): void {
    const { asm } = this;
    const { environment, callTracker } = this.services;
    const { crossings, callRecords } = callTracker;
    if (!crossings) return;
    const watch = [crossings.top.get, environment.linker.core("crossing_watch")];
    const notice = callRecords
      ? [callRecords.record.get, asm.op("i64.eqz"), asm.if([], callTracker.noticeHost)]
      : [];
    host.add(HOST_EXPORT.pending, [], [i32], [notice, watch]);
    host.add(HOST_EXPORT.abandon, [i32], [], [callRecords?.clear ?? [], crossings.fail(asm.get(0))]);
    host.add(HOST_EXPORT.suspend, [i32], [], crossings.suspend(asm.get(0)));
  }
}
