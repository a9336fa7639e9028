// What `whamm debug` and `whamm dap` share: from the user's options to a session in another thread.
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { PROBE_SETTINGS } from "../../debug/probes/settings.js";
import type { SessionSettings } from "../../debug/session.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { readRecording } from "../../replay/file.js";
import { isRecording } from "../../replay/signature.js";
import type { Binary } from "../../run/load.js";
import type { DebugFiles } from "../../symbols/debug-file.js";
import { refuseComponent } from "../../wasm/component/text.js";
import { debugFilesOf } from "../debug-files.js";
import { readModuleSource } from "../inputs.js";
import { OperationLog, type ModuleSource, type OperationOptions, type ProbeOptions } from "../options.js";
import { binaryOf, programSettings, refuseProgramOptions, type ProgramOptions } from "../program.js";
import { addProbes, parametersInReplay } from "../run/probes.js";

export interface DebugOptions
  extends ProgramOptions, Omit<ProbeOptions, "only">, Omit<OperationOptions, "signal"> {
  /** A module or a recording. */
  readonly app: ModuleSource;
  /** The file that the program reads as its standard input. */
  readonly inputPath?: string;
}

/** Plain data. */
export interface ThreadSettings
  extends Binary, DebugFiles, Pick<SessionSettings, "wasi" | "invocation" | "input" | "instrumented"> {
  readonly sourceRoots: readonly string[];
  readonly recording?: Uint8Array;
}

export interface PreparedDebugging {
  readonly settings: ThreadSettings;
  readonly diagnostics: readonly Diagnostic[];
}

/** The file of the thread that runs a session for one of the front ends. These paths hold for the bundle too. */
export const threadFor = (frontEnd: "terminal" | "editor"): string =>
  createRequire(import.meta.url).resolve(frontEnd === "terminal" ? "#debug-thread" : "#dap-thread");

async function readProgram(options: DebugOptions, log: OperationLog): Promise<ThreadSettings> {
  const app = readModuleSource(options.app, "app");
  const sourceRoots = [...(options.sourceRoots ?? []), ".", dirname(app.path)];
  if (isRecording(app.bytes)) {
    refuseProgramOptions(options, app.path);
    const { module } = readRecording(app.bytes, app.path);
    // The files that the module names are not looked for, since the recording may come from anywhere.
    const files =
      (options.debugPath ?? options.gluePath)
        ? debugFilesOf({ ...app, bytes: module.bytes }, options, log)
        : {};
    return { ...module, ...files, label: app.path, recording: app.bytes, sourceRoots };
  }
  refuseComponent(app.bytes, app.path, "the debugger");
  const program = { ...programSettings(options, app), ...(await binaryOf(app)) };
  return { ...program, ...debugFilesOf(app, options, log), input: options.inputPath, sourceRoots };
}

export async function prepareDebugging(options: DebugOptions): Promise<PreparedDebugging> {
  const log = new OperationLog(options.onDiagnostic);
  const program = await readProgram(options, log);
  const { label: path, bytes, sourceMap, debugFile, recording } = program;
  const parameters = recording ? parametersInReplay(options) : options.parameters;
  const settings = { ...PROBE_SETTINGS, sourceMap, debugFile, parameters };
  const probed = await addProbes({ path, bytes }, settings, options, log);
  return { settings: { ...program, instrumented: probed?.wasm }, diagnostics: log.all };
}
