// From a command line to a component that is ready to run.
import { instrumentCached } from "../attach/cache.js";
import { WhammError } from "../diagnostics/diagnostic.js";
import { chooseComponentEntry } from "../run/component/entry.js";
import type { Program } from "../run/program.js";
import { modulesOf } from "../wasm/component/modules.js";
import { readComponent } from "../wasm/component/reader.js";
import { componentBinary } from "../wasm/component/text.js";
import type { RunOptions } from "./commands/run.js";
import { componentOptions, reportedModules } from "./component-inputs.js";
import { instrumentInputs } from "./instrumenting.js";
import { requireApp, type Inputs } from "./options/inputs.js";
import { programSettings } from "./options/program-options.js";
import type { ReportSettings } from "./options/report-options.js";
import type { ShownModule } from "./reporting.js";
import type { PreparedRun } from "./run/supervising.js";

/** This path holds from dist/cli, and so from the bundle too. */
const THREAD = new URL("../run/component/thread-main.js", import.meta.url);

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

export async function prepareComponent(
  inputs: Inputs,
  argv: RunOptions,
  { format }: ReportSettings,
): Promise<PreparedRun> {
  const { path, bytes: given } = requireApp(inputs);
  const app = { path, bytes: await componentBinary(given, path) };
  const settings = programSettings(argv, app);
  const root = readComponent(app.bytes, path);
  // Ahead of instrumenting, which may take long.
  chooseComponentEntry(root, path, settings.invocation);
  const hasScript = inputs.scripts.length > 0;
  const hasReport = hasScript || modulesOf(root, path).some(({ isInstrumented }) => isInstrumented);
  const modules = hasReport ? await reportedModules(app, argv) : [];
  const more = { ...componentOptions(modules, argv), wasi: true, report: false };
  const compile = argv["no-cache"] ? undefined : instrumentCached;
  const result = hasScript ? await instrumentInputs({ ...inputs, app }, argv, more, compile) : undefined;
  if (result && format !== undefined) {
    const { requireWritable } = await import("../report/render.js");
    requireOfOne(modules, (module) => requireWritable(format, module, result.reportVariables));
  }
  const program: Program = { label: path, bytes: result?.wasm ?? app.bytes, ...settings };
  return { program, main: THREAD, modules };
}
