// From a command line to a component that is ready to run.
import { instrumentCached } from "../../attach/cache.js";
import type { InstrumentOptions } from "../../compiler/options.js";
import { WhammError } from "../../diagnostics/diagnostic.js";
import { chooseComponentEntry } from "../../run/component/entry.js";
import { COMPONENT_THREAD } from "../component-thread.js";
import type { Trap } from "../../run/ending.js";
import type { Program } from "../../run/program.js";
import { modulesOf } from "../../wasm/component/modules.js";
import { readComponent } from "../../wasm/component/reader.js";
import { componentBinary } from "../../wasm/component/text.js";
import type { RunOptions } from "../commands/run.js";
import { componentOptions, namedAsInRows, reportedModules } from "../component-inputs.js";
import { instrumentInputs } from "../instrumenting.js";
import { requireApp, type Inputs } from "../options/inputs.js";
import { programSettings } from "../options/program-options.js";
import type { ReportSettings } from "../options/report-options.js";
import type { ShownModule } from "../reporting.js";
import { warn } from "../terminal/streams.js";
import type { TraceModule } from "./component-trap.js";
import type { DescribedRun } from "./prepared.js";

type Requirement = (module: ShownModule) => void;

/** A format is of use if it can be written for one of the modules. */
function requireOfOne(modules: readonly ShownModule[], require: Requirement): void {
  for (const module of modules) {
    try {
      return require(module);
    } catch (error) {
      if (!(error instanceof WhammError) || module === modules.at(-1)) throw error;
    }
  }
}

function tracer(
  inputs: Inputs,
  argv: RunOptions,
  more: Partial<InstrumentOptions>,
  ran: Uint8Array,
): TraceModule {
  return async (name) => {
    const { positionsIn } = await import("../../compiler/component/instrument.js");
    const trace = async (
      options: InstrumentOptions,
    ): Promise<{ diagnostics: []; positions?: Uint32Array }> => ({
      diagnostics: [],
      positions: await positionsIn(ran, name, options),
    });
    return (await instrumentInputs(inputs, argv, more, trace)).positions;
  };
}

export async function prepareComponent(
  given: Inputs,
  argv: RunOptions,
  { format, sources }: ReportSettings,
): Promise<DescribedRun> {
  const { path, bytes } = requireApp(given);
  const app = { path, bytes: await componentBinary(bytes, path) };
  const inputs = { ...given, app };
  const settings = programSettings(argv, app);
  const root = readComponent(app.bytes, path);
  // Ahead of instrumenting, which may take long.
  chooseComponentEntry(root, path, settings.invocation);
  const [all, hasScript] = [modulesOf(root, path), inputs.scripts.length > 0];
  const needsModules =
    hasScript || argv["debug-file"] !== undefined || all.some((each) => each.isInstrumented);
  const modules = needsModules ? await reportedModules(app, argv) : [];
  const more = { ...componentOptions(modules, argv), wasi: true, report: false };
  const compile = argv["no-cache"] ? undefined : instrumentCached;
  const result = hasScript ? await instrumentInputs(inputs, argv, more, compile) : undefined;
  if (result?.isSilent)
    warn("the script neither reports nor prints", "a variable is reported if declared as `report var`");
  if (result && (format !== undefined || sources)) {
    const { requireWritable } = await import("../../report/render.js");
    requireOfOne(modules, (module) => requireWritable(format, module, result.reportVariables, sources));
  }
  const program: Program = { label: path, bytes: result?.wasm ?? app.bytes, ...settings };
  const describeTrap = async (trap: Trap): Promise<string> => {
    const { componentTrapText } = await import("./component-trap.js");
    return componentTrapText(trap, all, modules, result && tracer(inputs, argv, more, result.wasm));
  };
  return { program, main: COMPONENT_THREAD, modules: namedAsInRows(modules), describeTrap };
}
