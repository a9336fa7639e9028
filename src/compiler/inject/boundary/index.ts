// Adds the trampolines between a module and its host, and the exports through which the host says how calls have ended.
import type { Firing } from "../../counters/firing.js";
import type { Gate } from "../../events/gates.js";
import type { Assembler, Ops } from "../../ir/assembler.js";
import type { IrName } from "../../ir/binaryen.js";
import type { IrFunction, IrSignature } from "../../ir/module.js";
import { addPrologue } from "../../ir/stand-ins.js";
import { IR_TYPE } from "../../ir/types.js";
import { KIND_OUTWARD } from "../../../image/crossing.js";
import { HOST_EXPORT } from "../../../image/exports.js";
import type { HostExports } from "../host-exports.js";
import type { SiteServices } from "../site-scene.js";
import { forward, GateWriter } from "./gate-writer.js";
import type { BoundaryPlan } from "./plan.js";

const { i32 } = IR_TYPE;

export class Boundary {
  private readonly asm: Assembler;
  /** By fid. An import's trampoline has taken its place, and `callee` is the import's new name. */
  private readonly outward = new Map<number, { readonly fn: IrFunction; readonly callee: IrName }>();
  private readonly inward = new Map<number, IrFunction>();
  private gateCount = 0;

  constructor(
    private readonly services: SiteServices,
    private readonly plan: BoundaryPlan,
  ) {
    const { ir, linker } = services.environment;
    this.asm = ir.asm;
    const imports = plan.gates.filter(({ side }) => side === "import");
    for (const [fid, fn] of linker.intercept(
      new Map(imports.map(({ fid, name }) => [fid, `whamm:import:${name}`])),
    ))
      this.outward.set(fid, { fn, callee: ir.function(fid).name });
    if (plan.hasFailProbes) linker.standBeforeLibrary = (...library) => this.addLibraryGate(...library);
  }

  /**
   * A library may read the report. Its call begins a crossing, so that the pending call from the host is not taken to
   * have failed.
   */
  private addLibraryGate(imported: IrName, signature: IrSignature): IrName {
    const { asm } = this;
    const { environment, handover } = this.services;
    const crossings = handover.crossings!;
    const fn = environment.ir.addFunction("whamm:library", signature);
    const crossing = fn.addLocal(i32);
    return fn.define([
      [crossings.begin(KIND_OUTWARD, 0, crossings.context), crossings.top.get, asm.set(crossing)],
      handover.guarded(asm.get(crossing), forward(asm, fn, imported), fn.results),
      crossings.end(asm.get(crossing)),
    ]);
  }

  private injectOutward(fid: number, writer: GateWriter): void {
    const { asm } = this;
    const { handover } = this.services;
    const { fn, callee } = this.outward.get(fid)!;
    // The host may take an import from a table and call it. That is not a call by the module, so it fires no probes.
    const unlessInside = [
      handover.comesFromInside(fid),
      asm.op("i32.eqz"),
      asm.if([forward(asm, fn, callee), asm.return]),
    ];
    const arrive = this.plan.shared.has(fid) ? handover.notes?.takeAt(fid, unlessInside) : undefined;
    fn.define([arrive ?? [], writer.body(fn, callee)]);
  }

  private injectInward({ fid, name }: Gate, writer: GateWriter): void {
    const { asm, plan } = this;
    const { environment, handover } = this.services;
    const inner = environment.ir.function(fid);
    const fn = environment.ir.addFunctionLike(`whamm:export:${name}`, inner);
    // The host may have put the export in a table.
    const mayComeFromInside = plan.isOpen && !plan.shared.has(fid);
    const pass = [handover.comesFromInside(fid), asm.if([forward(asm, fn, inner.name), asm.return])];
    fn.define([mayComeFromInside ? pass : [], handover.continueFromHost, writer.body(fn, inner.name)]);
    this.inward.set(fid, fn);
  }

  inject(gate: Gate, firings: readonly Firing[]): void {
    const writer = new GateWriter(this.services, gate, ++this.gateCount, firings);
    writer.addFailure();
    if (gate.side === "import") this.injectOutward(gate.fid, writer);
    else this.injectInward(gate, writer);
  }

  /** What the host is to get in place of the application's exports, by name. */
  get exports(): Map<string, IrName> {
    const { plan, inward, outward } = this;
    // An export must be the very function that the tables hold: the trampoline of an import, or a function of the
    // module itself.
    const gateOf = (fid: number): IrFunction | undefined =>
      plan.shared.has(fid) ? outward.get(fid)?.fn : inward.get(fid);
    return new Map(
      plan.app.module.exports.flatMap(({ kind, index, name }) => {
        const gate = kind === "function" ? gateOf(index) : undefined;
        return gate ? [[name, gate.name] as const] : [];
      }),
    );
  }

  /**
   * Runs the `fail` probes of the calls that a trap or an exception has ended without the module noticing. The host
   * must have control.
   */
  get noticeFailures(): Ops {
    const { handover } = this.services;
    return this.plan.hasFailProbes ? [handover.noticeHost, handover.crossings!.dropFailedEntries] : [];
  }

  /** `onEntry` runs at least whenever the host calls a function. */
  finish(onEntry?: Ops): void {
    const { asm, plan } = this;
    const { environment, handover } = this.services;
    const { ir } = environment;
    let continuation: Ops | undefined;
    const continueFromHost = (): Ops =>
      (continuation ??= asm.call(
        ir.addFunction("whamm:enter", { params: [], results: [] }).define(handover.continueFromHost),
      ));
    for (const fid of plan.entries) {
      const [fn, gate] = [ir.function(fid), this.inward.get(fid)];
      if (onEntry !== undefined) addPrologue(ir, fn, onEntry);
      if (!handover.notes || !plan.shared.has(fid)) continue;
      const fromHost = gate ? [forward(asm, fn, gate.name), asm.return] : continueFromHost();
      addPrologue(
        ir,
        fn,
        handover.notes.takeAt(fid, [handover.comesFromInside(fid), asm.op("i32.eqz"), asm.if(fromHost)]),
      );
    }
    handover.crossings?.finish();
  }

  addHelp(host: HostExports): void {
    const { asm } = this;
    const { environment, handover } = this.services;
    const { crossings } = handover;
    if (!crossings) return;
    const watch = [crossings.top.get, environment.linker.core("crossing_watch")];
    const { notes } = handover;
    const notice = notes ? [notes.note.get, asm.op("i64.eqz"), asm.if([], handover.noticeHost)] : [];
    host.add(HOST_EXPORT.pending, [], [i32], [notice, watch]);
    host.add(HOST_EXPORT.abandon, [i32], [], [notes?.clear ?? [], crossings.fail(asm.get(0))]);
    host.add(HOST_EXPORT.suspend, [i32], [], crossings.suspend(asm.get(0)));
  }
}
