// The engine behind the terminal and the editors' protocol: the program, its breakpoints and the selected frame.
import { closeSync, fstatSync, openSync } from "node:fs";
import { fail, type Diagnostic } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { reasonOf } from "../files/system-error.js";
import type { Spot } from "../symbols/program/index.js";
import type { ScannedModule } from "../wasm/input.js";
import { findExport } from "../wasm/module.js";
import { Breakpoints } from "./breakpoints.js";
import { DebugBuild } from "./code/build.js";
import { ModuleCode } from "./code/module-code.js";
import { callsOf, namesIn, type Call } from "./calls.js";
import { changesProgram, evaluate } from "./expressions/evaluator.js";
import type { Names } from "./expressions/names.js";
import type { Expression } from "./expressions/syntax.js";
import { levelOfCause, panicSpots, type Panic } from "./go/panics.js";
import type { Reverser } from "./history/reverse.js";
import { spotOf, standsAt, type Frame } from "./machine/frame.js";
import type { Machine } from "./machine/machine.js";
import { ARRIVAL, type Pause } from "./machine/pause.js";
import { ProbedBuild } from "./probes/build.js";
import { Run, type Goal, type RunSettings, type Stop } from "./run.js";
import { Symbols, type SourceSettings } from "./symbols.js";
import type { Value } from "./values/value.js";

export interface SessionSettings extends RunSettings, SourceSettings {
  /** The file that a program reads as its standard input, if `run` names none. By default, the debugger's own. */
  readonly input?: string;
  readonly debugFile?: Uint8Array;
  /** The module with probes, compiled with `PROBE_SETTINGS`. */
  readonly instrumented?: Uint8Array;
  readonly write: (text: string) => void;
  readonly complain: (diagnostics: readonly Diagnostic[]) => void;
}

function openInput(path: string): number {
  try {
    const descriptor = openSync(path, "r");
    if (!fstatSync(descriptor).isDirectory()) return descriptor;
    closeSync(descriptor);
  } catch (error) {
    fail(`cannot read ${path}: ${reasonOf(error)}`);
  }
  fail(`cannot read ${path}: it is a folder`);
}

export class Session {
  /** The module as the user knows it. */
  readonly build: ModuleCode;
  private readonly running: DebugBuild;
  readonly symbols: Symbols;
  readonly points = new Breakpoints();
  run: Run;
  /** Of the selected call, counted from the innermost. */
  level = 0;
  /** How many of the inlined calls around the innermost frame's instruction the user has entered. */
  inlined = 0;
  private isAtCall = false;
  /** The expressions to show at each stop, by their numbers. */
  readonly displays = new Map<number, string>();
  lastDisplay = 0;
  /** What a `list` without an argument shows next. */
  listMore?: () => void;
  hasQuit = false;
  /** Where a Go program is stopped before it dies. */
  panics: readonly (Spot & Panic)[];
  /** Those of the last run that named any. */
  private args?: readonly string[];
  private input?: number;

  constructor(
    app: ScannedModule,
    readonly settings: SessionSettings,
  ) {
    const { instrumented } = settings;
    this.running = instrumented ? new ProbedBuild(new ModuleCode(app), instrumented) : new DebugBuild(app);
    this.build = this.running instanceof ProbedBuild ? this.running.original : this.running;
    this.symbols = new Symbols(this.build, settings);
    this.panics = panicSpots(this.symbols);
    // Memory and globals can be looked at before the first run.
    this.run = new Run(this.running, this.points, settings);
  }

  get machine(): Machine {
    return this.run.machine;
  }

  /** Where the user's own code begins: the invoked function, `main`, or else the entry. */
  get firstFid(): number | undefined {
    const { entry } = this.machine.outside;
    const main =
      entry?.isInvoked === false && this.symbols.functionsNamed("main").find((fid) => this.build.code(fid));
    if (typeof main === "number") return main;
    const { module } = this.build.app;
    if (entry) return findExport(module, entry.name, "function");
    return this.settings.recording ? undefined : module.start;
  }

  /** Innermost first. */
  get calls(): Call[] {
    return [...callsOf(this, this.inlined, this.isAtCall)];
  }

  callAt(level: number): Call | undefined {
    for (const call of callsOf(this, this.inlined, this.isAtCall)) if (level-- === 0) return call;
    return undefined;
  }

  get selected(): Call | undefined {
    return this.callAt(this.level);
  }

  requireCall(): Call {
    const hint = this.machine.hasEnded
      ? "`reverse-stepi` goes back into it, and `run` starts it anew"
      : "`run` or `start` starts it";
    return this.selected ?? fail("the program is not running", hint);
  }

  /** At the end of a recording there may be frames, but they cannot go on. */
  requireRunning(): Call {
    const call = this.requireCall();
    return this.machine.hasEnded
      ? fail("the recording goes no further", "the reverse commands go back")
      : call;
  }

  /** Control characters from the module or its source are spelt out. */
  say(...lines: readonly string[]): void {
    this.sayAll(lines);
  }

  sayAll(lines: readonly string[], ifNone?: string): void {
    if (lines.length === 0 && ifNone) return this.say(ifNone);
    this.settings.write(lines.map((line) => `${printable(line).trimEnd()}\n`).join(""));
  }

  names(call = this.selected): Names {
    return namesIn(this, call);
  }

  /** What `action` changes becomes part of the run's history, so it must find its frame anew each time. */
  edit(action: () => void): void {
    this.run.history.edit(action, false, (text) => this.say(text));
  }

  evaluate(expression: Expression, names: Names, call = this.selected): Value {
    const results: Value[] = [];
    const compute = (): void => {
      results[0] = evaluate(this, names, expression, call && this.machine.frames[call.depth]);
    };
    if (this.machine.frames.length > 0 && !this.machine.hasEnded) this.edit(compute);
    else if (changesProgram(expression)) this.requireRunning();
    else compute();
    return results[0];
  }

  /** An edit that moves the program. */
  jump(action: () => Pause | void): Stop {
    const pause = this.run.history.edit(action, true, (text) => this.say(text)) ?? ARRIVAL;
    return this.land(pause.kind === "arrival" || pause.kind === "wait" ? { kind: "goal" } : pause);
  }

  /** Selects the call that a stop is in. */
  land(stop: Stop): Stop {
    const frame = this.machine.frames.at(-1);
    const wanted = stop.kind === "goal" ? stop : stop.kind === "breakpoint" ? stop.hits[0].spot : undefined;
    this.isAtCall = wanted?.isAtCall ?? false;
    this.inlined = Math.min(
      wanted?.inlined ?? Infinity,
      frame ? this.symbols.inlinedAt(spotOf(frame)).length : 0,
    );
    this.level = stop.kind === "panic" ? levelOfCause(this.symbols, this.calls) : 0;
    this.listMore = undefined;
    return stop;
  }

  proceed(goal: Goal): Stop {
    const panicAt = (frame?: Frame): Panic | undefined =>
      frame && this.panics.find((spot) => standsAt(frame, spot));
    const stop = this.run.proceed({
      spots: [...(goal.spots ?? []), ...this.panics],
      planFor: (frame) => goal.planFor(frame),
      isReached: (frame) => !!panicAt(frame) || goal.isReached(frame),
    });
    if (stop.kind !== "goal") return this.land(stop);
    return this.land(
      panicAt(this.machine.frames.at(-1)) ?? { ...stop, inlined: goal.inlined, isAtCall: goal.isAtCall },
    );
  }

  goBack(move: (reverser: Reverser) => Stop): Stop {
    if (!this.machine.hasEnded) this.requireCall();
    const stop = this.run.goBack(move);
    this.sayAll(this.run.history.dropLaterEdits());
    return this.land(stop);
  }

  /** A fresh instance. If it cannot be made, the current run stays. */
  restart(args: readonly string[] = [], inputPath?: string): void {
    const { wasi, recording, input } = this.settings;
    if (recording && (args.length > 0 || inputPath !== undefined))
      fail("a recording holds its own arguments and input");
    const path = inputPath ?? input;
    const stdin = path === undefined ? undefined : openInput(path);
    if (args.length > 0) this.args = [...(wasi?.args?.slice(0, 1) ?? []), ...args];
    const settings = {
      ...this.settings,
      wasi: { ...wasi, args: this.args ?? wasi?.args, stdin: stdin ?? wasi?.stdin },
    };
    this.run = new Run(this.running, this.points, settings);
    this.close();
    [this.input, this.level] = [stdin, 0];
    this.points.takeExpired(this.machine);
  }

  close(): void {
    if (this.input !== undefined) closeSync(this.input);
    this.input = undefined;
  }
}
