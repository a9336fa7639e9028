// From the options of `run` to a core module that is ready to run.
import type { InputFile } from "../../files/input-file.js";
import { isSideModule } from "../../files/side-files.js";
import { chooseEntry, invocableNames, isCommand, listExports } from "../../run/entry.js";
import { isSystem, refuseImports, unknownImports } from "../../run/load.js";
import { IMPORT_HINT } from "../../run/program.js";
import { PROBES_WASI } from "../../run/wasi.js";
import { scanModule } from "../../wasm/input.js";
import type { ModuleDeclarations } from "../../wasm/module.js";
import { debugFilesOf } from "../debug-files.js";
import type { OperationLog } from "../options.js";
import { binaryOf, declarationsOf, programSettings } from "../program.js";
import { FOR_THIS_ENGINE, forEngine } from "./engine.js";
import { importedLibraries, offeredLibraries } from "./libraries.js";
import type { RunOptions } from "./options.js";
import { preparedModule, type PreparedRun } from "./prepared.js";
import { addProbes } from "./probes.js";

/** Asks the original, since instrumenting may add a start function. */
function requireCommand(module: ModuleDeclarations, label: string, log: OperationLog): void {
  if (isCommand(module)) return;
  // An invalid module or an object file has a worse fault to be told of.
  scanModule(module.bytes, label);
  if (!chooseEntry(module, label) && invocableNames(module).length > 0) {
    log.warn(
      `${label} exports neither \`_start\` nor \`main\`, so only its start function runs`,
      listExports(module),
    );
  }
}

/** Ahead of instrumenting, which can take long. */
function refuseGlue(module: ModuleDeclarations, label: string, offered: ReadonlyMap<string, unknown>): void {
  const isOffered = (from: string): boolean => isSystem(from) || isSideModule(from) || offered.has(from);
  const unknown = unknownImports(module, isOffered);
  if (unknown.length === 0) return;
  // An invalid module or an object file has a worse fault to be told of.
  scanModule(module.bytes, label);
  refuseImports(label, unknown, IMPORT_HINT);
}

export async function prepareModule(
  app: InputFile,
  options: RunOptions,
  log: OperationLog,
): Promise<PreparedRun> {
  const { path } = app;
  const settings = programSettings(options, app);
  const debugFiles = debugFilesOf(app, options, log);
  const module = declarationsOf(await binaryOf(app));
  const offered = offeredLibraries(options);
  refuseGlue(module, path, offered);

  const original = { path, bytes: module.bytes, ...debugFiles };
  const { sourceMap, debugFile } = debugFiles;
  const host = { wasi: true, wasiModule: PROBES_WASI, ...FOR_THIS_ENGINE, sourceMap, debugFile };
  const probed = await addProbes(original, host, options, log);
  const binary = await forEngine({ label: path, bytes: probed?.wasm ?? module.bytes }, options);
  const libraries = await importedLibraries(binary, offered);
  if (!settings.invocation) requireCommand(module, path, log);

  const prepared = preparedModule({ ...binary, ...settings, libraries }, original, probed);
  if (options.record === undefined) return prepared;
  const { withRecording } = await import("./recording.js");
  return withRecording(prepared, { path: options.record, original, probed }, log);
}
