// The start and the end of an instrumented program: start-up code, `wasm:end`, and the report, each once.
import { emitGuarded } from "../codegen/emitter.js";
import { emitProbesOn } from "../codegen/functions.js";
import type { Environment } from "../codegen/environment.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import { ENTRY_POINTS } from "../link/plan.js";
import type { World } from "../script/fold.js";
import type { Program } from "../script/program.js";
import { importsWasi } from "../../wasm/module.js";

const isEmpty = (ops: Ops): boolean => typeof ops !== "number" && ops.every(isEmpty);

/** An `i32` global that is added when it is first used. */
class Flag {
  private name?: IrName;

  constructor(private readonly environment: Environment) {}

  private get global(): IrName {
    return (this.name ??= this.environment.ir.addGlobal(IR_TYPE.i32));
  }

  get get(): Ops {
    return this.environment.asm.globalGet(this.global);
  }

  set(value: Ops): Ops {
    return [value, this.environment.asm.globalSet(this.global)];
  }

  get raise(): Ops {
    return this.set(this.environment.asm.i32(1));
  }

  /** Runs `ops` unless the flag is raised, and raises it. */
  once(ops: Ops): Ops {
    const { asm } = this.environment;
    return isEmpty(ops) ? [] : [this.get, asm.unless([this.raise, ops])];
  }
}

export class Lifecycle {
  /** The host shows the report. */
  readonly muted: Flag;
  readonly exiting: Flag;
  /** The probes' state says how a script has ended the latest call. */
  readonly ended: Flag;
  /** Brings the variables and their copies in memory up to date. It is defined once all counters are known. */
  readonly settle: IrFunction;
  readonly finish: IrFunction;
  /** Absent if the script has no `wasm:report`. */
  readonly customReport?: IrFunction;
  private readonly asm: Assembler;
  private readonly reported: Flag;
  private readonly depth: Flag;
  private readonly conclusion: IrFunction;
  private deferredStartup: Ops = [];

  constructor(
    private readonly environment: Environment,
    private readonly program: Program,
    private readonly world: World,
  ) {
    const { ir } = environment;
    this.asm = ir.asm;
    [this.muted, this.exiting, this.ended, this.reported, this.depth] = Array.from(
      { length: 5 },
      () => new Flag(environment),
    );
    [this.settle, this.finish, this.conclusion] = ["settle", "finish", "conclude"].map((name) =>
      ir.addFunction(`whamm:${name}`),
    );
    if (this.hasProbesOn("report")) this.customReport = ir.addFunction("whamm:report");
  }

  private hasProbesOn(name: string): boolean {
    return this.program.probes.some(({ event }) => event.package === name);
  }

  /** What the core does with its output, if that can reach WASI. */
  output(action: "go_online" | "flush"): Ops {
    const { linker } = this.environment;
    return linker.plan.usesWasi ? linker.core(action) : [];
  }

  /** WASI is ready. */
  enter(): Ops {
    return [this.output("go_online"), this.deferredStartup];
  }

  get conclude(): Ops {
    return this.asm.call(this.conclusion.name);
  }

  /** Node's WASI does not answer during instantiation, so a command that needs it starts up at its first export. */
  defineStartup(siteStartup: Ops): void {
    const { environment, asm } = this;
    const { ir, linker, variables, app } = environment;
    const fn = ir.addFunction("whamm:start");
    const begin = emitProbesOn("begin", this.program, environment, this.world, fn);
    const startup = [
      linker.plan.inComponent ? this.output("go_online") : [],
      linker.startup(),
      emitGuarded(environment, { fn }, variables.startup),
      siteStartup,
      begin,
    ];
    const { start } = app.module;
    // A return to the start function is not the end of the program.
    if (start !== undefined && linker.plan.reportAt !== undefined) startup.push(this.depth.raise);
    if (isEmpty(startup)) return ir.removeFunction(fn.name);
    if (linker.plan.startsWithWasi && linker.plan.isCommand && start === undefined)
      this.deferredStartup = asm.call(fn.define(new Flag(environment).once(startup)));
    else ir.setStart(fn.define([startup, start === undefined ? [] : asm.call(ir.calledNames[start])]));
  }

  defineEnding(): void {
    const { environment, program, world, asm, customReport } = this;
    const { isCommand, printsReport } = environment.linker.plan;
    const settle = asm.call(this.settle.name);
    const end = emitProbesOn("end", program, environment, world, this.finish);
    this.finish.define([new Flag(environment).once(isEmpty(end) ? [] : [settle, end]), this.output("flush")]);
    customReport?.define([settle, emitProbesOn("report", program, environment, world, customReport)]);
    const report = (): Ops =>
      customReport ? asm.call(customReport.name) : [settle, environment.linker.core("report")];
    const print = printsReport ? [this.muted.get, asm.unless(this.reported.once(report()))] : [];
    this.conclusion.define([isCommand ? asm.call(this.finish.name) : [], print, this.output("flush")]);
  }

  private get endsItself(): boolean {
    const { isCommand, usesWasi } = this.environment.linker.plan;
    return isCommand && (usesWasi || this.hasProbesOn("end"));
  }

  /** The stand-ins for the application's exports, around their `trampolines`. A command has no host that could call back. */
  wrapExports(trampolines: ReadonlyMap<string, IrName>): Map<string, IrName> {
    const { ir, app, linker } = this.environment;
    const wrappers = new Map(trampolines);
    for (const { name, kind, index } of this.endsItself ? app.module.exports : []) {
      const isEntry = ENTRY_POINTS.includes(name);
      if (kind !== "function" || !(isEntry || linker.plan.usesWasi)) continue;
      const inner = ir.function(index);
      const wrapper = ir.addFunctionLike(`whamm:export:${name}`, inner);
      const zero = this.asm.i32(0);
      const begin = [this.enter(), this.depth.set(zero), isEntry ? this.reported.set(zero) : []];
      wrappers.set(
        name,
        wrapper.define([
          begin,
          wrapper.forward(trampolines.get(name) ?? inner.name),
          isEntry ? this.conclude : this.output("flush"),
        ]),
      );
    }
    return wrappers;
  }

  /** `fid` has given its body to `moved`. */
  wrapReportingFunction(fid: number, moved: number): void {
    const { asm, depth } = this;
    const { ir, app } = this.environment;
    const wrapper = ir.function(fid);
    const step = (amount: number): Ops => depth.set([depth.get, asm.i32(amount), asm.op("i32.add")]);
    const atOutermost = [depth.get, asm.unless([this.reported.set(asm.i32(0)), this.conclude])];
    wrapper.define([step(1), wrapper.forward(ir.function(moved).name), step(-1), atOutermost]);
    ir.labels.set(ir.function(moved).name, app.module.names.functions.get(fid) ?? `#${fid}`);
  }

  /** Also calls through a table reach the wrapper, since it takes the import's place. */
  wrapProcExit(): void {
    const { asm } = this;
    const { ir, app, linker } = this.environment;
    for (const fid of this.endsItself ? app.module.imported.function.keys() : []) {
      if (!importsWasi(app.module, fid, "proc_exit")) continue;
      const wrapper = linker.intercept(new Map([[fid, "whamm:proc_exit"]])).get(fid)!;
      const real = asm.call(ir.function(fid).name);
      wrapper.define([this.exiting.raise, this.output("go_online"), this.conclude, asm.get(0), real]);
    }
  }
}
