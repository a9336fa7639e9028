// What `whamm debug` and `whamm dap` share: from the user's options to a session in another thread.
import { dirname } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SessionSettings } from "../debug/session.js";
import type { Binary } from "../run/load.js";
import type { DebugFiles } from "../symbols/debug-file.js";
import { findDebugInfo } from "../symbols/find-debug-info.js";
import { refuseComponent } from "../wasm/component/text.js";
import { readInput } from "./files/input-file.js";
import { binaryOf, programSettings, type ProgramOptions } from "./options/program-options.js";

export type DebugOptions = ProgramOptions & {
  readonly app: string;
  readonly "source-root"?: readonly string[];
  readonly "debug-file"?: string;
};

/** Plain data. */
export interface ThreadSettings
  extends Binary, DebugFiles, Pick<SessionSettings, "wasi" | "invocation" | "input"> {
  readonly sourceRoots: readonly string[];
}

/** `input` is the file that the program reads as its standard input. */
export async function readProgram(
  options: DebugOptions,
  input?: string,
): Promise<{ settings: ThreadSettings; warnings: readonly Diagnostic[] }> {
  const app = readInput(options.app);
  refuseComponent(app.bytes, app.path, "the debugger");
  const program = { ...programSettings(options, app), ...(await binaryOf(app)) };
  const { warnings, ...files } = findDebugInfo(app, options["debug-file"]);
  const sourceRoots = [...(options["source-root"] ?? []), ".", dirname(app.path)];
  return { settings: { ...program, ...files, input, sourceRoots }, warnings };
}
