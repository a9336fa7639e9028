// The monitor module: an empty module with the libraries merged in, the rules, a start and an end.
import { entryOf } from "../../state/grouping.js";
import { emitGuarded } from "../codegen/emitter.js";
import { emitProbesOn, ScriptFunctions, statementsOf } from "../codegen/functions.js";
import { StateImage } from "../codegen/state-image.js";
import { addExit, addTrap } from "../codegen/routines.js";
import type { Environment } from "../codegen/environment.js";
import { ScriptVariables } from "../codegen/script-variables.js";
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { hasSites } from "../events/events.js";
import type { Application } from "../events/place.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { IrFunction, IrModule } from "../ir/module.js";
import { Linker } from "../link/linker.js";
import { loadApp, type LoadedApp } from "../link/load.js";
import { writeOutput } from "../link/output.js";
import type { LinkPlan } from "../link/plan.js";
import { requireValidInput, requireValidOutput } from "../link/validation.js";
import type { MonitorOptions } from "../options.js";
import { fixedCells, type World } from "../script/fold.js";
import type { Probe, Program } from "../script/program.js";
import { constant, CORE, type Cell, type ScriptFunction, type Statement } from "../script/tree.js";
import { ModuleEditor } from "../../wasm/editor.js";
import type { Feature } from "../../wasm/feature.js";
import { scanModule, type ScannedModule } from "../../wasm/input.js";
import { readModule } from "../../wasm/module.js";
import { HEADER } from "../../wasm/sections.js";
import { addFilter } from "./callbacks.js";
import type { Lookups } from "./lookups.js";
import { ProbeCompiler } from "./probes.js";
import { exportsOf } from "./rules.js";
import { Stager, type Context } from "./staging.js";

export interface MonitorInput {
  readonly program: Program;
  readonly plan: LinkPlan;
  readonly lookups: Lookups;
  readonly options: MonitorOptions;
  readonly log: DiagnosticLog;
}

/** The engine writes the names of a site here, once for each callback that asks, and cuts what does not fit. */
const BUFFER = "whamm_buffer";
const BUFFER_SIZE = 2 ** 20;
/** Operands and locals may have these types. */
const FEATURES: readonly Feature[] = ["simd", "reference-types"];

/** Moves the `@static` calls of the code outside sites to the start. */
function stageOutsideSites(program: Program, context: Context): Program {
  const early: Statement[][] = [];
  function stage(statements: readonly Statement[], params: readonly Cell[] = []): Statement[] {
    const fixed = fixedCells(statements);
    for (const cell of params) fixed.delete(cell);
    const stager = new Stager(context, fixed, "script");
    const late = stager.statements(statements);
    early.push(stager.early());
    return late;
  }
  const startup = stage(program.startup);
  for (const fn of program.functions)
    fn.body = stage(
      fn.body,
      fn.params.flatMap(({ cells }) => cells),
    );
  const probes = program.probes.map((probe): Probe => {
    if (hasSites(probe.event)) return probe;
    return { ...probe, body: { statements: stage(statementsOf(probe)), siteVariables: [] } };
  });
  return { ...program, probes, startup: [...early.flat(), ...startup] };
}

class Monitor implements Environment {
  readonly asm: Assembler;
  readonly stateImage: StateImage;
  readonly variables: ScriptVariables;
  private readonly context: Context;
  private readonly program: Program;
  private readonly functions: ScriptFunctions;
  private readonly routines = new Map<string, Ops>();

  constructor(
    readonly ir: IrModule,
    readonly app: Application,
    readonly linker: Linker,
    private readonly input: MonitorInput,
  ) {
    const world: World = {
      app,
      memoryOf: (name) => linker.memoryOf(name),
      callNow() {
        throw new Error("a `@static` call was not staged");
      },
    };
    this.asm = ir.asm;
    this.context = { world, lookups: input.lookups };
    this.program = stageOutsideSites(input.program, this.context);
    this.stateImage = new StateImage(linker.stateImageBase);
    this.variables = new ScriptVariables(ir, this.stateImage, this.program, this.program.startup);
    this.functions = new ScriptFunctions(this, world);
  }

  scriptFunction(fn: ScriptFunction): IrName {
    return this.functions.nameOf(fn);
  }

  /** Only a library can ask to exit, and nothing for `cstr`. */
  routine(name: "trap" | "exit" | "cstr"): Ops {
    const { ir, linker } = this;
    return entryOf(this.routines, name, () => {
      const fn = name === "trap" ? addTrap(this, ir.asm.i32(0)) : addExit(this, linker.core("flush"));
      return ir.asm.call(fn.name);
    });
  }

  private addProcedure(name: string, body: (fn: IrFunction) => Ops): IrName {
    const fn = this.ir.addFunction(`whamm:${name}`, { params: [], results: [] });
    return fn.define(body(fn));
  }

  private probesOn(event: "begin" | "end" | "report", fn: IrFunction): Ops {
    return emitProbesOn(event, this.program, this, this.context.world, fn);
  }

  private report(fn: IrFunction): Ops {
    const { linker, program, variables } = this;
    if (!linker.plan.printsReport) return [];
    if (program.probes.some(({ event }) => event.package === "report")) return this.probesOn("report", fn);
    return [variables.publish(linker.coreMemory), linker.core("report")];
  }

  write(empty: ScannedModule, loaded: LoadedApp): Uint8Array<ArrayBuffer> {
    const { ir, linker, stateImage, program } = this;
    const { options, log } = this.input;
    const rules = new ProbeCompiler(this, this.context, options, log).rules(program.probes);
    const functions = exportsOf(rules, () => addFilter(this, constant("bool", 1n)));
    const start = (fn: IrFunction): Ops => [
      [linker.core("go_online"), linker.startup()],
      [emitGuarded(this, { fn }, this.variables.startup), this.probesOn("begin", fn)],
    ];
    ir.setStart(this.addProcedure("start", start));
    const end = (fn: IrFunction): Ops => [this.probesOn("end", fn), this.report(fn), linker.core("flush")];
    functions.set("wasm:exit", this.addProcedure("end", end));
    this.functions.defineAll();
    linker.finish(() => [this.routine("exit"), ir.asm.trap]);

    const buffer = stateImage.allocate(BUFFER_SIZE);
    const core = linker.memoryOf(CORE);
    const wasm = writeOutput(empty, loaded, {
      functions,
      memories: new Map([
        ["memory", core],
        [BUFFER, core],
      ]),
      importedMemories: linker.importedMemories,
      stateImage: stateImage.finish(),
    });
    return withConstants(wasm, { [`${BUFFER}:start`]: buffer, [`${BUFFER}:max`]: BUFFER_SIZE });
  }
}

/** Exports each as a global. */
function withConstants(wasm: Uint8Array, constants: Record<string, number>): Uint8Array<ArrayBuffer> {
  const editor = new ModuleEditor(readModule(wasm));
  for (const [name, value] of Object.entries(constants))
    editor.addExport(name, "global", editor.addGlobal("i32", value, false));
  return editor.toBytes();
}

export function writeMonitor(input: MonitorInput): Uint8Array<ArrayBuffer> {
  const { program, plan, lookups } = input;
  for (const { scanned } of plan.merged.slice(1)) requireValidInput(scanned);
  const empty = scanModule(HEADER, "the monitor");
  const never = (): boolean => false;
  const loaded = loadApp({ ...empty, features: new Set(FEATURES) }, plan, {
    anchors: false,
    isReplaceable: never,
    functions: [],
    needsHandler: never,
    copiesMemory: true,
  });
  const { ir, features, merged } = loaded;
  try {
    const interfaces = new Map([...lookups.program.libraries, ...program.libraries]);
    const linker = new Linker(ir, empty.module, plan, merged, interfaces);
    const app = {
      module: empty.module,
      functions: [],
      exportedFunctions: new Set<number>(),
      lines: undefined,
    };
    const wasm = new Monitor(ir, app, linker, input).write(empty, loaded);
    requireValidOutput(wasm, features);
    return wasm;
  } finally {
    ir.dispose();
  }
}
