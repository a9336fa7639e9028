// What `whamm debug` and `whamm dap` share: from the user's options to a session in another thread.
import { dirname } from "node:path";
import type { SessionSettings } from "../debug/session.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { readRecording } from "../replay/file.js";
import { isRecording } from "../replay/signature.js";
import type { Binary } from "../run/load.js";
import type { DebugFiles } from "../symbols/debug-file.js";
import { refuseComponent } from "../wasm/component/text.js";
import { debugFilesOf, readModuleSource } from "./inputs.js";
import { OperationLog, type ModuleSource, type ProbeOptions } from "./options.js";
import { binaryOf, programSettings, refuseProgramOptions, type ProgramOptions } from "./program.js";

export interface DebugOptions extends ProgramOptions, Pick<ProbeOptions, "debugPath" | "sourceRoots"> {
  /** A module or a recording. */
  readonly app: ModuleSource;
  /** The file that the program reads as its standard input. */
  readonly inputPath?: string;
}

/** Plain data. */
export interface ThreadSettings
  extends Binary, DebugFiles, Pick<SessionSettings, "wasi" | "invocation" | "input"> {
  readonly sourceRoots: readonly string[];
  readonly recording?: Uint8Array;
}

export interface PreparedDebugging {
  readonly settings: ThreadSettings;
  readonly diagnostics: readonly Diagnostic[];
}

export async function prepareDebugging(options: DebugOptions): Promise<PreparedDebugging> {
  const log = new OperationLog();
  const app = readModuleSource(options.app, "app");
  const sourceRoots = [...(options.sourceRoots ?? []), ".", dirname(app.path)];
  if (isRecording(app.bytes)) {
    refuseProgramOptions(options, app.path);
    const { module } = readRecording(app.bytes, app.path);
    // The files that the module names are not looked for, since the recording may come from anywhere.
    const files = options.debugPath ? debugFilesOf({ ...app, bytes: module.bytes }, options, log) : {};
    const settings = { ...module, ...files, label: app.path, recording: app.bytes, sourceRoots };
    return { settings, diagnostics: log.all };
  }
  refuseComponent(app.bytes, app.path, "the debugger");
  const program = { ...programSettings(options, app), ...(await binaryOf(app)) };
  const settings = { ...program, ...debugFilesOf(app, options, log), input: options.inputPath, sourceRoots };
  return { settings, diagnostics: log.all };
}
