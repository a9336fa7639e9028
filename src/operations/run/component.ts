// From the options of `run` to a component that is ready to run.
import type { InputFile } from "../../files/input-file.js";
import { chooseComponentEntry } from "../../run/component/entry.js";
import type { ComponentProgram } from "../../run/component/program.js";
import type { TraceModule } from "../../run/component/trap-description.js";
import { THREAD_FILE } from "../../run/thread.js";
import { modulesOf } from "../../wasm/component/modules.js";
import { readComponent } from "../../wasm/component/reader.js";
import { componentBinary } from "../../wasm/component/text.js";
import { componentOptions, namedAsInRows, reportedModules } from "../component-modules.js";
import { scriptsOf } from "../inputs.js";
import type { OperationLog } from "../options.js";
import { programSettings } from "../program.js";
import { transpiledOf } from "./engine.js";
import type { RunOptions } from "./options.js";
import type { PreparedRun } from "./prepared.js";
import { addProbes, type Probed } from "./probes.js";

const tracerOf =
  ({ wasm, settings }: Probed): TraceModule =>
  async (name) =>
    (await import("../../compiler/component/instrument.js")).positionsIn(wasm, name, settings);

export async function prepareComponent(
  { path, bytes }: InputFile,
  options: RunOptions,
  log: OperationLog,
): Promise<PreparedRun> {
  const app = { path, bytes: await componentBinary(bytes, path) };
  const settings = programSettings(options, app);
  const root = readComponent(app.bytes, path);
  // Ahead of instrumenting, which may take long.
  chooseComponentEntry(root, path, settings.invocation);
  const all = modulesOf(root, path);
  const needsModules =
    scriptsOf(options).length > 0 ||
    options.debugPath !== undefined ||
    all.some((each) => each.isInstrumented);
  const modules = needsModules ? await reportedModules(app, options, log) : [];
  const probed = await addProbes(app, { ...componentOptions(modules, options), wasi: true }, options, log);
  const binary = { label: path, bytes: probed?.wasm ?? app.bytes };
  const program: ComponentProgram = {
    ...binary,
    ...settings,
    transpiled: await transpiledOf(binary, options),
  };
  return {
    program,
    main: THREAD_FILE.component,
    modules: namedAsInRows(modules),
    reportVariables: probed?.reportVariables,
    async explain(trap) {
      const { describeComponentTrap } = await import("../../run/component/trap-description.js");
      return describeComponentTrap(trap, all, modules, probed && tracerOf(probed));
    },
  };
}
