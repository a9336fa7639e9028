// Moves the program for an editor, and tells it where that has stopped.
import type { DebugProtocol } from "@vscode/debugprotocol";
import { fail } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import { TRAP_STATUS } from "../../run/ending.js";
import type { Call } from "../calls.js";
import { spotOf } from "../machine/frame.js";
import * as motions from "../motions.js";
import { finalLines } from "../probes/report.js";
import { resultsOf } from "../results.js";
import type { Stop } from "../run.js";
import { changeLines, complainOfConditions, endingText, hitsOf, trapLines } from "../stop-text.js";
import type { Editor } from "./editor.js";
import { attempt } from "./errors.js";
import { THREAD, type Handlers } from "./messages.js";
import type { Variables } from "./variables.js";

type Stepping = { readonly granularity?: DebugProtocol.SteppingGranularity };

const REASONS: Partial<Record<Stop["kind"], string>> = {
  interrupt: "pause",
  breakpoint: "breakpoint",
  watchpoint: "data breakpoint",
  expiry: "data breakpoint",
  trap: "exception",
};

const FORWARDS = { step: motions.step, finish: motions.finish };
const BACKWARDS = { step: motions.reverseStep, finish: motions.reverseFinish };

export class Runner {
  /** The motion that has been granted, and starts once its response has gone. */
  private next?: { readonly move: () => Stop; readonly reason: string };
  private isRunning = false;
  private last?: { readonly stop: Stop; readonly edits: number };

  constructor(
    private readonly editor: Editor,
    private readonly variables: Variables,
  ) {
    if (editor.settings.noDebug) editor.session.panics = [];
  }

  private grant(move: () => Stop, reason = "step"): void {
    if (this.isRunning) fail("the program is running");
    this.next = { move, reason };
  }

  /** To go on from a trap that is not repaired, or from the end of a recording, ends the session. */
  private forwards(move: () => Stop): void {
    const { session } = this.editor;
    const { machine } = session;
    const isStuck =
      this.last?.stop.kind === "trap" && this.last.edits === machine.edits && !this.last.stop.isCaught;
    if (!this.isRunning) session.requireCall();
    this.grant(
      isStuck || machine.hasEnded ? () => ({ kind: "exit", status: isStuck ? TRAP_STATUS : 0 }) : move,
    );
  }

  private isListed({ frame, inlined }: Call): boolean {
    return this.editor.positionOf(spotOf(frame), inlined).source.origin !== undefined;
  }

  /** Editors show the innermost call that has source, so a step by line first leaves those inside it. */
  private step(args: Stepping, enters: boolean, way: typeof FORWARDS): Stop {
    const { session } = this.editor;
    const byLine = args.granularity !== "instruction";
    const shown = session.calls.findIndex((call) => !this.isListed(call));
    // Where the editor shows the listing, a line is an instruction.
    if (!byLine || shown <= 0) return way.step(session, { byLine: byLine && shown === 0, enters });
    session.level = shown - 1;
    return way.finish(session);
  }

  private stepOut(): Stop {
    const { session } = this.editor;
    const call = session.requireRunning();
    const stop = motions.finish(session);
    this.variables.returned = resultsOf(session, call) ?? [];
    return stop;
  }

  private get exception(): string | undefined {
    const stop = this.last?.stop;
    if (stop?.kind === "trap") return trapLines(this.editor.session, stop)[0];
    if (stop?.kind === "panic") return stop.reason;
    const isThrown = stop && hitsOf(stop).some(({ point }) => point.kind === "catch");
    return isThrown ? "an exception is thrown" : undefined;
  }

  private report(stop: Stop, otherwise: string): void {
    const { session, send, settings } = this.editor;
    this.last = { stop, edits: session.machine.edits };
    const ending =
      stop.kind === "trap" && settings.noDebug ? `Trap: ${this.exception}` : endingText(session, stop);
    const lines = [...changeLines(session, stop), ...(ending ? [ending] : [])];
    complainOfConditions(session, stop);
    const explanation = stop.kind === "trap" ? trapLines(session, stop) : [];
    const said = [...lines, ...(explanation.length > 1 ? explanation : []), ...finalLines(session, stop)];
    if (said.length > 0) session.sayAll(said);
    if (!session.selected || stop.kind === "exit" || (ending && settings.noDebug)) {
      send("exited", {
        exitCode: stop.kind === "exit" ? stop.status : stop.kind === "trap" ? TRAP_STATUS : 0,
      });
      return send("terminated");
    }
    if (stop.kind === "expiry")
      for (const { id } of stop.expired)
        send("breakpoint", { reason: "removed", breakpoint: { id, verified: false } });
    const hits = hitsOf(stop);
    const text = this.exception ?? (stop.kind === "beginning" ? "No more history" : lines[0]);
    send("stopped", {
      reason: this.exception ? "exception" : (REASONS[stop.kind] ?? otherwise),
      threadId: THREAD,
      allThreadsStopped: true,
      ...(text && { text: printable(text), description: printable(text) }),
      ...(hits.length > 0 && { hitBreakpointIds: hits.map(({ point }) => point.id) }),
    });
  }

  run(): void {
    const { next } = this;
    if (!next) return;
    [this.next, this.isRunning] = [undefined, true];
    this.variables.forget();
    const { value: stop, error } = attempt(next.move);
    this.isRunning = false;
    if (error) this.editor.session.say(error);
    this.report(stop ?? { kind: "goal" }, next.reason);
  }

  readonly handlers: Handlers = {
    configurationDone: () => {
      const { session, settings } = this.editor;
      const start = settings.stopOnEntry ? motions.enterProgram : motions.resume;
      if (!this.last) this.grant(() => start(session), "entry");
    },
    continue: () => {
      this.forwards(() => motions.resume(this.editor.session));
      return { allThreadsContinued: true };
    },
    next: (args: Stepping) => this.forwards(() => this.step(args, false, FORWARDS)),
    stepIn: (args: Stepping) => this.forwards(() => this.step(args, true, FORWARDS)),
    stepOut: () => this.forwards(() => this.stepOut()),
    stepBack: (args: Stepping) =>
      this.grant(() => this.step(args, args.granularity === "instruction", BACKWARDS)),
    reverseContinue: () => this.grant(() => motions.reverseContinue(this.editor.session)),
    exceptionInfo: () => {
      const description = this.exception ?? fail("the program has not stopped at a trap or an exception");
      const { kind } = this.last!.stop;
      const isUnhandled = kind === "trap" || kind === "panic";
      return {
        exceptionId: isUnhandled ? kind : "exception",
        description,
        breakMode: isUnhandled ? "unhandled" : "always",
      };
    },
  };
}
