// The state that the commands share: the program, its breakpoints and the selected frame.
import { closeSync, fstatSync, openSync } from "node:fs";
import { fail, messageOf, type Diagnostic } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import type { ScannedModule } from "../wasm/input.js";
import { Breakpoints } from "./breakpoints.js";
import { DebugBuild } from "./code/build.js";
import { Evaluator } from "./expressions/evaluator.js";
import { Names, operandTypes } from "./expressions/names.js";
import { spotOf, type Frame } from "./machine/frame.js";
import type { Machine } from "./machine/machine.js";
import { Run, type RunSettings } from "./run.js";
import { Symbols, type SourceSettings } from "./symbols.js";

export interface SessionSettings extends RunSettings, SourceSettings {
  /** The file that a program reads as its standard input, if `run` names none. By default, the debugger's own. */
  readonly input?: string;
  readonly write: (text: string) => void;
  readonly complain: (diagnostics: readonly Diagnostic[]) => void;
}

function openInput(path: string): number {
  try {
    const descriptor = openSync(path, "r");
    if (!fstatSync(descriptor).isDirectory()) return descriptor;
    closeSync(descriptor);
  } catch (error) {
    fail(`cannot read ${path}: ${messageOf(error).replace(/^\w+: |,.*/gs, "")}`);
  }
  fail(`cannot read ${path}: it is a folder`);
}

export class Session {
  readonly build: DebugBuild;
  readonly symbols: Symbols;
  readonly points = new Breakpoints();
  run: Run;
  /** Counted from the innermost frame. */
  level = 0;
  /** What a `list` without an argument shows next. */
  listMore?: () => void;
  hasQuit = false;
  /** Those of the last run that named any. */
  private args?: readonly string[];
  private input?: number;

  constructor(
    app: ScannedModule,
    readonly settings: SessionSettings,
  ) {
    this.build = new DebugBuild(app);
    this.symbols = new Symbols(this.build, settings);
    // Memory and globals can be looked at before the first run.
    this.run = new Run(this.build, this.points, settings);
  }

  get machine(): Machine {
    return this.run.machine;
  }

  get selected(): Frame | undefined {
    return this.machine.frames.at(-1 - this.level);
  }

  requireFrame(): Frame {
    return this.selected ?? fail("the program is not running", "`run` or `start` starts it");
  }

  /** Control characters from the module or its source are spelt out. */
  say(...lines: readonly string[]): void {
    this.sayAll(lines);
  }

  sayAll(lines: readonly string[]): void {
    this.settings.write(lines.map((line) => `${printable(line).trimEnd()}\n`).join(""));
  }

  names(frame = this.selected): Names {
    return frame ? new Names(this.symbols, spotOf(frame), operandTypes(frame)) : new Names(this.symbols);
  }

  evaluator(frame = this.selected): Evaluator {
    return new Evaluator(this.machine, frame);
  }

  /** A fresh instance. If it cannot be made, the current run stays. */
  restart(args: readonly string[], inputPath = this.settings.input): void {
    const { wasi } = this.settings;
    const stdin = inputPath === undefined ? undefined : openInput(inputPath);
    if (args.length > 0) this.args = [...(wasi?.args?.slice(0, 1) ?? []), ...args];
    const settings = { ...this.settings, wasi: { ...wasi, args: this.args ?? wasi?.args, stdin } };
    this.run = new Run(this.build, this.points, settings);
    this.close();
    [this.input, this.level] = [stdin, 0];
    this.points.takeExpired(this.machine);
  }

  close(): void {
    if (this.input !== undefined) closeSync(this.input);
    this.input = undefined;
  }
}
