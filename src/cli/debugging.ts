// What `whamm debug` and `whamm dap` share: from the user's options to a session in another thread.
import { dirname } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SessionSettings } from "../debug/session.js";
import { readRecording } from "../replay/file.js";
import { isRecording } from "../replay/signature.js";
import type { Binary } from "../run/load.js";
import type { DebugFiles } from "../symbols/debug-file.js";
import { findDebugInfo } from "../symbols/find-debug-info.js";
import { refuseComponent } from "../wasm/component/text.js";
import { readInput } from "./files/input-file.js";
import {
  binaryOf,
  programSettings,
  refuseProgramOptions,
  type ProgramOptions,
} from "./options/program-options.js";

export type DebugOptions = ProgramOptions & {
  readonly app: string;
  readonly "source-root"?: readonly string[];
  readonly "debug-file"?: string;
};

/** Plain data. */
export interface ThreadSettings
  extends Binary, DebugFiles, Pick<SessionSettings, "wasi" | "invocation" | "input"> {
  readonly sourceRoots: readonly string[];
  readonly recording?: Uint8Array;
}

/** `input` is the file that the program reads as its standard input. */
export async function readProgram(
  options: DebugOptions,
  input?: string,
): Promise<{ settings: ThreadSettings; warnings: readonly Diagnostic[] }> {
  const app = readInput(options.app);
  const sourceRoots = [...(options["source-root"] ?? []), ".", dirname(app.path)];
  if (isRecording(app.bytes)) {
    refuseProgramOptions(options, app.path);
    const { module } = readRecording(app.bytes, app.path);
    // The files that the module names are not looked for, since the recording may come from anywhere.
    const named = options["debug-file"];
    const { warnings = [], ...files } = named ? findDebugInfo({ ...app, bytes: module.bytes }, named) : {};
    return {
      settings: { ...module, ...files, label: app.path, recording: app.bytes, sourceRoots },
      warnings,
    };
  }
  refuseComponent(app.bytes, app.path, "the debugger");
  const program = { ...programSettings(options, app), ...(await binaryOf(app)) };
  const { warnings, ...files } = findDebugInfo(app, options["debug-file"]);
  return { settings: { ...program, ...files, input, sourceRoots }, warnings };
}
