// Sites to spliced code, function by function, and then all that the module needs around them.
import { ScriptFunctions } from "../codegen/functions.js";
import { StateImage } from "../codegen/state-image.js";
import { addCString, addExit, addForgetEnding, addTrap } from "../codegen/routines.js";
import type { Environment } from "../codegen/environment.js";
import { ScriptVariables } from "../codegen/script-variables.js";
import { FOLD_MARKERS } from "../../state/stack-markers.js";
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import type { Trampoline } from "../events/trampolines.js";
import { mainMemory, type Application } from "../events/place.js";
import { frameNames } from "../events/source-frames.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { FunctionTree } from "../ir/function-tree.js";
import type { IrModule } from "../ir/module.js";
import type { Linker } from "../link/linker.js";
import type { MatchTimeCalls } from "../link/match-time.js";
import type { Additions } from "../link/output.js";
import { foldStartup } from "../link/match-time-startup.js";
import type { Match } from "../match/matcher.js";
import { POINT } from "../match/points.js";
import { HOST_EXPORT, SYSTEM_MEMORY } from "../../state/exports.js";
import type { ProbeIndex } from "../match/probe-index.js";
import type { World } from "../script/fold.js";
import type { Program } from "../script/program.js";
import { CORE, type ScriptFunction } from "../script/tree.js";
import type { Usage } from "../script/usage.js";
import type { Control } from "../../wasm/control.js";
import type { Code } from "../../wasm/scan.js";
import { entryOf } from "../../state/grouping.js";
import { CounterGlobals } from "../counters/counter-globals.js";
import { Counters } from "../counters/counters.js";
import { planFirings, withMeters } from "../counters/firing.js";
import { CallTracker } from "./boundary/call-tracker.js";
import { Boundary } from "./boundary/index.js";
import type { BoundaryPlan } from "./boundary/plan.js";
import { FunctionInjector, type Services } from "./function-injector.js";
import { HostExports } from "./host-exports.js";
import { Lifecycle } from "./lifecycle.js";
import { placeUpdates } from "../counters/placement.js";
import { Planner } from "../counters/plan.js";
import { shadowsOf } from "./shadow-tables.js";
import { SiteCode } from "./shared-code.js";
import { SiteState } from "./site-state.js";

export interface InjectorInput {
  readonly ir: IrModule;
  readonly linker: Linker;
  readonly program: Program;
  readonly probes: ProbeIndex;
  readonly boundary: BoundaryPlan;
  readonly usage: Usage;
  readonly world: World;
  readonly calls: MatchTimeCalls;
  readonly merges: boolean;
  readonly log: DiagnosticLog;
}

export class Injector implements Environment {
  readonly ir: IrModule;
  readonly asm: Assembler;
  readonly app: Application;
  readonly linker: Linker;
  readonly stateImage: StateImage;
  readonly variables: ScriptVariables;
  private readonly functions: ScriptFunctions;
  private readonly lifecycle: Lifecycle;
  private readonly boundary: Boundary;
  private readonly planner: Planner;
  private readonly services: Services;
  private readonly routines = new Map<string, Ops>();

  constructor(private readonly input: InjectorInput) {
    const { program, world } = input;
    ({ ir: this.ir, linker: this.linker } = input);
    [this.asm, this.app] = [this.ir.asm, world.app];
    this.stateImage = new StateImage(this.linker.stateImageBase);
    const startup = foldStartup(program, world, input.calls, input.log);
    this.variables = new ScriptVariables(this.ir, this.stateImage, program, startup);
    this.functions = new ScriptFunctions(this, world);
    this.lifecycle = new Lifecycle(this, program, world);
    const counters = new Counters(this, input.usage, new CounterGlobals(this));
    this.planner = new Planner(program, this.stateImage, counters, world);
    const exiting = input.probes.hasFunctionEvent("unwind") ? this.lifecycle.exiting : undefined;
    const callTracker = new CallTracker(this, program, input.boundary);
    this.services = {
      environment: this,
      counters,
      sites: new SiteState(this, counters),
      siteCode: new SiteCode(this),
      callTracker,
      exiting,
    };
    this.boundary = new Boundary(this.services, input.boundary);
    // Ahead of all generated code, whose calls of `proc_exit` must reach the real one.
    this.lifecycle.wrapProcExit();
    this.linker.followStandardStreams();
  }

  scriptFunction(fn: ScriptFunction): IrName {
    return this.functions.nameOf(fn);
  }

  routine(name: "trap" | "exit" | "cstr"): Ops {
    const { muted, exiting, ended, conclude } = this.lifecycle;
    const makers = {
      trap: () => addTrap(this, this.linker.plan.isAttached ? this.asm.i32(0) : muted.get),
      exit: () => addExit(this, [exiting.raise, conclude]),
      cstr: () => addCString(this),
    };
    const call = entryOf(this.routines, name, () => this.asm.call(makers[name]().name));
    return [name === "cstr" ? [] : ended.raise, call];
  }

  /** An ending belongs to its own call, so the next takes it back. */
  private forgetEnding(): Ops | undefined {
    const { asm } = this;
    const { ended, exiting } = this.lifecycle;
    if (!this.routines.has("trap") && !this.routines.has("exit") && !this.linker.librariesMayExit)
      return undefined;
    const forget = addForgetEnding(this, [ended.set(asm.i32(0)), exiting.set(asm.i32(0))]);
    return [ended.get, asm.if(asm.call(forget.name))];
  }

  injectTrampoline(trampoline: Trampoline, matches: readonly Match[]): void {
    const { firings } = planFirings(this.planner, matches, false);
    this.services.sites.allocate(trampoline, firings);
    this.boundary.inject(trampoline, firings);
  }

  inject(code: Code, control: Control, tree: FunctionTree, matches: readonly Match[]): void {
    const { firings, placed } = planFirings(this.planner, matches, this.input.merges);
    const metered = placeUpdates(code, control, placed, this.input.probes, this.services.counters);
    this.services.sites.allocate(code, firings);
    new FunctionInjector(this.services, tree, code, control).inject(
      withMeters(placed, metered, this.planner),
      firings.filter(({ point }) => point < POINT.never),
    );
  }

  /** `movedBody` is the function that holds the body of the one to report at. */
  finish(movedBody?: number): Additions {
    const { lifecycle, boundary, linker, app } = this;
    const { program, usage, log } = this.input;
    const { counters, sites } = this.services;
    const { plan } = linker;
    lifecycle.defineStartup(sites.startup());
    lifecycle.defineEnding();
    if (movedBody !== undefined) lifecycle.wrapReportingFunction(plan.reportAt!, movedBody);
    this.functions.defineAll();
    lifecycle.settle.define([
      counters.settle(),
      plan.hasCore ? this.variables.publish(linker.coreMemory) : [],
    ]);

    boundary.finish(this.forgetEnding());

    const host = new HostExports(this);
    host.addControls(lifecycle, counters, boundary.noticeFailures);
    boundary.addHelp(host);
    host.addAccessors(program, lifecycle, counters, log);
    if (plan.inComponent) host.addForComponent(lifecycle, plan.inComponent);
    const wrappers = lifecycle.wrapExports(boundary.exports);
    linker.finish(() => [this.routine("exit"), this.asm.trap]);

    const coreCalls = usage.calls.get(CORE);
    const namesFunctions =
      plan.hasCore && ["func_name", "$stack_child"].some((name) => usage.builtins.has(name));
    const stateImage = this.stateImage.finish({
      functionNames: namesFunctions
        ? frameNames(app).concat(plan.foldsStacks ? FOLD_MARKERS : [])
        : undefined,
      shadowTables: coreCalls?.has("shadow_get") ? shadowsOf(app.module, plan.hasOpenHost, log) : undefined,
    });
    host.addLoad(stateImage);

    const memories = new Map<string, number>();
    if (linker.wasiMemory !== undefined)
      memories.set(plan.isAttached ? SYSTEM_MEMORY : "memory", linker.wasiMemory);
    const hasHostLibrary = [...program.libraries.values()].some(({ fromHost }) => fromHost);
    if (hasHostLibrary && app.module.memories.length > 0)
      memories.set(HOST_EXPORT.memory, mainMemory(app.module));
    const functions = new Map([...wrappers, ...host.functions]);
    return {
      functions,
      memories,
      lastTable: linker.hasClockTable ? HOST_EXPORT.clock : undefined,
      importedMemories: linker.importedMemories,
      stateImage: plan.hasCore ? stateImage : undefined,
    };
  }
}
