// A recording as the host of a program.
import { unlessRefused, WhammError } from "../../diagnostics/diagnostic.js";
import type { Recording } from "../../replay/file.js";
import { PROC_EXIT } from "../../replay/output.js";
import { Playback, type Cursor as Position } from "../../replay/play/playback.js";
import type { Callee } from "../../replay/play/stand-ins.js";
import type { FinalStep, Happened, Step } from "../../replay/play/steps.js";
import { findExport, typeOfFunction, type WasmModule } from "../../wasm/module.js";
import type { ValType } from "../../wasm/types.js";
import type { DebugBuild } from "../code/build.js";
import { hostValueOfRaw, rawOfHostValue } from "../code/transfer.js";
import { Failures } from "./failures.js";
import type { Ending, HostCall, HostStep, Items, OnSetSlot, Outcome, Outside } from "./outside.js";
import type { Output } from "./streams.js";

/** A call that has not ended, in either direction. */
interface OpenCall {
  readonly results: readonly ValType[];
  /** The host has called one of the module's imports through an export or a table, so no frame lies between. */
  readonly isRelayed?: boolean;
  readonly outer?: OpenCall;
}

interface Cursor {
  readonly position: Position;
  readonly open?: OpenCall;
  readonly outputs: number;
}

const endingWith = (text: string): Ending => ({
  kind: "end",
  reason: `${text[0].toUpperCase()}${text.slice(1)}.`,
});

function endingOf(step: FinalStep): Ending {
  if (step.kind === "exit") return step;
  if (step.kind === "differs") return endingWith(step.message);
  return endingWith(step.reason ? `the recording ends early: ${step.reason}` : "the recording ends here");
}

export class RecordedHost implements Outside<Cursor> {
  readonly entry?: Outside["entry"];
  readonly changesTables = true;
  private readonly playback: Playback;
  private readonly failures: Failures;
  private items!: Items;
  private open?: OpenCall;
  private outputs = 0;
  /** Output is shown once, however often the run comes by. */
  private shown = 0;

  constructor(
    private readonly build: DebugBuild,
    recording: Recording,
    original: WasmModule,
    output: Output,
  ) {
    const { module } = build.app;
    this.playback = new Playback(recording, original, (stream, bytes) => {
      if (++this.outputs <= this.shown) return;
      this.shown = this.outputs;
      output(stream, bytes);
    });
    this.failures = new Failures(module, (tag) => this.items("tag", tag) as WebAssembly.Tag);
    const fid = findExport(module, "_start", "function");
    if (fid !== undefined && build.code(fid)) this.entry = { name: "_start", isInvoked: false };
  }

  imports(onCall: HostCall): WebAssembly.Imports {
    return this.playback.imports((callee, args) => onCall(callee.name, () => this.called(callee, args)));
  }

  attach(items: Items, onSetSlot: OnSetSlot): void {
    [this.items, this.playback.onSetSlot] = [items, onSetSlot];
    // A function's name is its index.
    const renew = (reference: unknown): unknown =>
      typeof reference === "function" ? items("function", Number(reference.name)) : reference;
    // With probes, an export may be another function than in the recording's module.
    const { module } = this.build.app;
    this.playback.connect(({ kind, name }) => items(kind, findExport(module, name, kind)!), renew);
  }

  private called(callee: Callee, args: readonly unknown[]): HostStep {
    this.open = { results: callee.type.results, outer: this.open };
    const step = this.play({ kind: "called", callee, args });
    // A host in JavaScript exits by throwing, or by ending its process.
    const exits = callee.name === PROC_EXIT && step.kind !== "exit" && !this.survives();
    return exits ? { kind: "exit", status: args[0] as number } : step;
  }

  private close(): OpenCall {
    const call = this.open!;
    this.open = call.outer;
    return call;
  }

  private relay(fid: number, args: readonly unknown[]): Happened {
    const { module } = this.build.app;
    const [imports, type] = [module.imported.function, typeOfFunction(module, fid)];
    const { module: from, name } = imports[fid];
    const id = imports.findIndex((each) => each.module === from && each.name === name);
    this.open = { results: type.results, isRelayed: true, outer: this.open };
    return { kind: "called", callee: { id, name: `${from}.${name}`, type }, args };
  }

  /** Gives the step for the machine, or else what happens without any code of the module. */
  private follow(step: Step): HostStep | Happened {
    if (step.kind === "enter") {
      const { module } = this.build.app;
      const fid = step.fn ? Number(step.fn.name) : module.start;
      if (fid === undefined) return { kind: "returned", values: [] };
      if (!this.build.code(fid)) return this.relay(fid, step.args);
      const { params, results } = typeOfFunction(module, fid);
      const args = params.map((type, at) => rawOfHostValue(type, step.args[at]));
      this.open = { results, outer: this.open };
      return { kind: "call", fid, args };
    }
    if (step.kind !== "return" && step.kind !== "throw") return endingOf(step);
    const { results: types, isRelayed } = this.close();
    if (step.kind === "throw")
      return isRelayed
        ? { kind: "failed", thrown: step.thrown }
        : { kind: "throw", thrown: this.failures.inward(step.thrown) };
    if (isRelayed) return { kind: "returned", values: step.values };
    return { kind: "return", types, values: types.map((type, at) => rawOfHostValue(type, step.values[at])) };
  }

  private play(happened?: Happened): HostStep {
    try {
      for (;;) {
        const next = this.follow(this.playback.next(happened));
        if (next.kind !== "called" && next.kind !== "returned" && next.kind !== "failed") return next;
        happened = next;
      }
    } catch (error) {
      // The run up to the damage can still be looked at.
      if (error instanceof WhammError) return { kind: "end", reason: `${error.message}.` };
      if (error instanceof TypeError || error instanceof SyntaxError)
        return endingWith("the recording has a value of the wrong type");
      throw error;
    }
  }

  next(outcome?: Outcome): HostStep {
    if (!outcome) return this.play();
    const { results } = this.close();
    if (outcome.kind !== "returned")
      return this.play({ kind: "failed", thrown: this.failures.outward(outcome) });
    return this.play({
      kind: "returned",
      values: results.map((type, at) => hostValueOfRaw(type, outcome.values[at])),
    });
  }

  survives(): boolean {
    return unlessRefused(
      () => this.playback.goesOn(),
      () => false,
    );
  }

  save(): Cursor {
    return { position: this.playback.save(), open: this.open, outputs: this.outputs };
  }

  restore({ position, open, outputs }: Cursor): void {
    this.playback.restore(position);
    [this.open, this.outputs] = [open, outputs];
  }

  fork(): undefined {}

  /** The recording is there anyway. */
  bytesSince(): number {
    return 0;
  }

  forgetBefore(): void {}
}
