// One replay, from a recording to its report.
import { constants } from "node:os";
import { diagnostic, WhammError, type Diagnostic } from "../diagnostics/diagnostic.js";
import { abandonCalls, readEnding } from "../host/index.js";
import { endingOf, isInstrumented, type Ending } from "../run/ending.js";
import type { Controls } from "../run/interruption/visits.js";
import { exportsOf, type LoadedModule } from "../run/load.js";
import {
  conclude,
  controlsOf,
  loadProgram,
  startProgram,
  type Outcome,
  type Program,
} from "../run/program.js";
import { exit, exitStatusOf } from "../run/wasi.js";
import { SYSTEM } from "../state/exports.js";
import { readModule } from "../wasm/module.js";
import { readRecording } from "./file.js";
import { PROC_EXIT } from "./output.js";
import { Playback } from "./play/playback.js";
import type { Callee } from "./play/stand-ins.js";
import { HostError, type FinalStep, type Happened, type Step } from "./play/steps.js";
import { showOutput } from "./shown-output.js";

const DIFFERENCE_STATUS = 1;
const DIFFERENCE_HINT =
  "a probe that changes the program can be replayed only as far as the host would not notice";

/** `bytes` are the recording's module, with any probes. */
export interface ReplayedProgram extends Program {
  readonly recording: Uint8Array;
}

/** Unwinds the module's stack with a trap, which no handler in the module can catch. */
const unwind = (): never => exit(0) as never;

class Replay {
  readonly loaded: LoadedModule;
  private readonly playback: Playback;
  /** Once this is set, the stack only unwinds. */
  private result?: Outcome | WhammError;
  private depth = 0;
  /** The reader of the output has gone. */
  private isCutOff = false;
  /** How the host's latest call ended, if it failed; and the latest trap that reached the host. */
  private failure?: { readonly thrown: unknown };
  private trap?: unknown;
  private exitStatus?: number;

  constructor(program: ReplayedProgram) {
    const recording = readRecording(program.recording, program.label);
    this.playback = new Playback(recording, readModule(recording.module.bytes), (stream, bytes) => {
      const { stdout = 1, stderr = 2 } = program.wasi ?? {};
      this.isCutOff ||= !showOutput(stream === 1 ? stdout : stderr, bytes);
    });
    this.loaded = loadProgram(program, {
      imports: this.playback.imports((callee, args) => this.onCall(callee, args)),
      intercept: (offered) => this.withoutTrapReason(offered),
    });
    const exports = exportsOf(this.loaded);
    this.playback.connect(({ name }) => exports[name]);
  }

  /** A script's `trap` writes its reason to standard error, but the outcome tells of it better. */
  private withoutTrapReason({ [SYSTEM]: system }: WebAssembly.Imports): WebAssembly.Imports {
    if (!system) return {};
    const write = system.fd_write as (...args: number[]) => number;
    const fd_write = (stream: number, ...rest: number[]): number =>
      stream === 2 && readEnding(this.loaded.instance).trapReason !== undefined ? 0 : write(stream, ...rest);
    return { [SYSTEM]: { fd_write } };
  }

  /** The report is read first, so that it shows the calls that were open as open. */
  private stop(ending: Ending, ...notes: Diagnostic[]): never {
    if (this.depth === 0) abandonCalls(this.loaded.instance);
    this.result = { ...conclude(this.loaded, ending), notes };
    return unwind();
  }

  private finish(step: FinalStep): never {
    if (step.kind === "exit")
      return this.stop(step.uncaught ? endingOf(step.uncaught, this.loaded) : { status: step.status });
    if (step.kind === "differs")
      return this.stop({ status: DIFFERENCE_STATUS }, diagnostic("error", step.message, DIFFERENCE_HINT));
    const notes = step.reason ? [diagnostic("warning", `the recording ends early: ${step.reason}`)] : [];
    if (this.exitStatus !== undefined) return this.stop({ status: this.exitStatus }, ...notes);
    const thrown = this.failure?.thrown;
    // JavaScript glue also throws values that are no errors, to unwind the stack.
    if (
      thrown instanceof HostError
        ? thrown.message
        : thrown instanceof Error || thrown instanceof WebAssembly.Exception
    )
      return this.stop(endingOf(thrown, this.loaded), ...notes);
    if (!this.trap) return this.stop({ status: 0 }, ...notes);
    notes.push(diagnostic("warning", "the host caught a trap and went on; the latest is shown"));
    return this.stop({ ...endingOf(this.trap, this.loaded), status: 0 }, ...notes);
  }

  private afterReturn(result: unknown): Step {
    const step = this.playback.nextCall(result);
    if (step) return step;
    // The host's values are never undefined or arrays here, so those can stand for no result and several.
    const values = result === undefined ? [] : Array.isArray(result) ? result : [result];
    return this.playback.next({ kind: "returned", values });
  }

  private afterFailure(thrown: unknown): Step {
    if (this.result) throw thrown;
    const { instance } = this.loaded;
    const { trapReason, exitStatus } = isInstrumented(instance) ? readEnding(instance) : {};
    if (trapReason !== undefined || exitStatus !== undefined || exitStatusOf(thrown) !== undefined)
      this.stop(endingOf(thrown, this.loaded));
    this.failure = { thrown };
    if (thrown instanceof WebAssembly.RuntimeError) this.trap = thrown;
    const step = this.playback.next({ kind: "failed", thrown });
    if (step.kind !== "differs") return step;
    return this.stop(endingOf(thrown, this.loaded), diagnostic("error", step.message, DIFFERENCE_HINT));
  }

  private enter({ fn, args }: Extract<Step, { kind: "enter" }>): Step {
    this.failure = this.exitStatus = undefined;
    let result;
    try {
      result = fn ? fn(...args) : startProgram(this.loaded);
    } catch (thrown) {
      return this.afterFailure(thrown);
    }
    this.failure = undefined;
    return this.afterReturn(result);
  }

  /** Plays the host until it gives control back to the call that is open. */
  private play(happened?: Happened): readonly unknown[] {
    let step: Step;
    try {
      step = this.playback.next(happened);
      while (step.kind === "enter") step = this.enter(step);
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
      // It is kept and not thrown, since the module could catch it.
      this.result = error;
      return unwind();
    }
    if (this.isCutOff) return this.stop({ status: 128 + constants.signals.SIGPIPE });
    if (step.kind === "return") return step.values;
    if (step.kind === "throw") throw step.thrown;
    return this.finish(step);
  }

  private onCall(callee: Callee, args: readonly unknown[]): unknown {
    if (callee.name === PROC_EXIT) this.exitStatus = args[0] as number;
    this.depth++;
    try {
      const values = this.play({ kind: "called", callee, args });
      return callee.type.results.length > 1 ? values : values[0];
    } finally {
      this.depth--;
    }
  }

  run(): Outcome {
    try {
      this.play();
    } catch (thrown) {
      if (!this.result) throw thrown;
    }
    if (this.result instanceof WhammError) throw this.result;
    return this.result!;
  }
}

export function runReplay(program: ReplayedProgram, attend?: (controls: Controls) => void): Outcome {
  const replay = new Replay(program);
  attend?.(controlsOf(replay.loaded));
  return replay.run();
}
