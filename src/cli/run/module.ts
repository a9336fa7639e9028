// From a command line to a core module that is ready to run.
import { chooseEntry, invocableNames, isCommand, listExports } from "../../run/entry.js";
import { isSystem, refuseUnknownImports, type Binary } from "../../run/load.js";
import { IMPORT_HINT, type Program } from "../../run/program.js";
import { scanModule } from "../../wasm/input.js";
import type { RunOptions } from "../commands/run.js";
import { isSideModule } from "../files/side-files.js";
import { debugFilesOf } from "../instrumenting.js";
import { requireApp, type Inputs } from "../options/inputs.js";
import { binaryOf, decode, importedLibraries, programSettings } from "../options/program-options.js";
import type { ReportSettings } from "../options/report-options.js";
import { warn } from "../terminal/streams.js";
import { preparedRun, type DescribedRun } from "./prepared.js";
import { instrumentForRun } from "./probes.js";

/** Asks the original, since instrumenting may add a start function. */
function requireCommand(app: Binary): void {
  const module = decode(app);
  if (isCommand(module)) return;
  // An invalid module or an object file has a worse fault to be told of.
  scanModule(app.bytes, app.label);
  if (!chooseEntry(module, app.label) && invocableNames(module).length > 0) {
    warn(
      `${app.label} exports neither \`_start\` nor \`main\`, so only its start function runs`,
      listExports(module),
    );
  }
}

/** Ahead of instrumenting, which can take long. */
function refuseGlue(app: Binary, { libraries }: Inputs): void {
  const module = decode(app);
  const isOffered = (from: string): boolean =>
    isSystem(from) || isSideModule(from) || libraries.some(({ importName }) => importName === from);
  if (module.imports.every((each) => isOffered(each.module))) return;
  // An invalid module or an object file has a worse fault to be told of.
  scanModule(app.bytes, app.label);
  refuseUnknownImports(app.label, module, isOffered, IMPORT_HINT);
}

export async function prepareModule(
  inputs: Inputs,
  argv: RunOptions,
  settings: ReportSettings,
): Promise<DescribedRun> {
  const app = requireApp(inputs);
  const given = programSettings(argv, app);
  const debugFiles = debugFilesOf(app, argv);
  const original = await binaryOf(app);
  refuseGlue(original, inputs);
  const shown = { path: app.path, bytes: original.bytes, ...debugFiles };
  const instrumented = await instrumentForRun(inputs, argv, settings, shown);
  const binary = { label: app.path, bytes: instrumented?.wasm ?? original.bytes };
  const libraries = await importedLibraries(binary, inputs.libraries);
  if (!given.invocation) requireCommand(original);
  const program: Program = { ...binary, ...given, libraries };
  const prepared = preparedRun(program, shown, instrumented);
  if (argv.record === undefined) return prepared;
  const { startRecording } = await import("./recording.js");
  return {
    ...prepared,
    ...startRecording(argv.record, program, shown, instrumented?.changesProgram ?? false),
  };
}
