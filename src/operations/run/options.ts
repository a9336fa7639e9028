// What `run` takes and gives.
import type { ReportVariable } from "../../compiler/options.js";
import type { ReportModule } from "../../report/modules.js";
import type { LiveOptions } from "../description.js";
import type { Findings, ModuleSource, OperationOptions, ProbeOptions } from "../options.js";
import type { ProgramOptions } from "../program.js";
import type { CapturedOutput, StreamOptions } from "../streams.js";

export interface RunOptions
  extends ProbeOptions, ProgramOptions, StreamOptions, LiveOptions, OperationOptions {
  /** A module, a component or a recording. Several recordings are replayed in turn, and their reports summed. */
  readonly app: ModuleSource | readonly ModuleSource[];
  /** Records the run in this file. */
  readonly record?: string;
  /** Stops the program after so many seconds. */
  readonly timeout?: number;
  /** Called once the probes are in, just ahead of the program's start. What it throws ends the operation. */
  readonly onReady?: (ready: ReadyRun) => void | Promise<void>;
}

export interface ReadyRun {
  readonly modules: readonly ReportModule[];
  /** Absent without a script. */
  readonly reportVariables?: readonly ReportVariable[];
}

export interface RunResult extends Findings, CapturedOutput {
  /** As the command would exit. */
  readonly status: number;
  /** The results of the function that `invoke` names, as text. */
  readonly results: readonly string[];
  /** The program would not stop, and its thread is still blocked in a call of the system. */
  readonly isBlocked?: boolean;
}
