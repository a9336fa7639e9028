// Runs an instrumented module, and shows it as the original. It pauses only where an original instruction starts, so
// to the rest of the debugger an instruction and its probes are one step. Added functions have no frames there.
import { fail } from "../../diagnostics/diagnostic.js";
import { abandonCalls, readEnding, readReport, takeOutput } from "../../host/index.js";
import type { Instrumented } from "../../host/state-reader.js";
import { HOST_EXPORT } from "../../state/exports.js";
import type { Row } from "../../state/row.js";
import type { Spot } from "../../symbols/program/index.js";
import { isThrow } from "../../wasm/control.js";
import type { AnyFunction } from "../../wasm/host-functions.js";
import { spotsOf } from "../code/spots.js";
import type { Raw } from "../code/transfer.js";
import { spotOf, type Frame } from "../machine/frame.js";
import { Machine } from "../machine/machine.js";
import type { Arrival, Pause, Trap } from "../machine/pause.js";
import type { Plan } from "../machine/versions.js";
import type { Outcome } from "../outside/outside.js";
import type { ProbedBuild } from "./build.js";
import { OriginalFrame } from "./frame.js";
import { NOWHERE } from "./origins.js";

const TO_NEXT_START: Plan = { key: "next start", stopsAt: () => true, entersCalls: true };

export class ProbedMachine extends Machine {
  declare readonly build: ProbedBuild;
  private readonly originals: OriginalFrame[] = [];
  /** The stack as it was last seen, and for each frame how many `originals` there are up to it. */
  private readonly seen: { readonly frame: Frame; readonly count: number }[] = [];

  override get frames(): OriginalFrame[] {
    const { stack, seen, originals, build } = this;
    let shared = Math.min(stack.length, seen.length);
    while (shared > 0 && seen[shared - 1].frame !== stack[shared - 1]) shared--;
    seen.length = shared;
    originals.length = seen.at(-1)?.count ?? 0;
    for (const frame of stack.slice(shared)) {
      const { fid } = frame.layout.code;
      const origins = build.originsOf(fid);
      if (origins)
        originals.push(new OriginalFrame(frame, build.original.layout(build.originalFid(fid)!), origins));
      seen.push({ frame, count: originals.length });
    }
    return originals;
  }

  override framesAmong(count: number): number {
    const { length } = this.frames;
    return count === 0 ? 0 : (this.seen[count - 1]?.count ?? length);
  }

  override get isAmidProbes(): boolean {
    const frame = this.frames.at(-1);
    return this.stack.length > 0 && !(frame && frame.probed === this.stack.at(-1) && frame.isAtStart);
  }

  override get unseenThrows(): Spot[] {
    return spotsOf(this.build.original.app.functions, isThrow);
  }

  override setBreaks(spots: readonly Spot[]): void {
    const { build } = this;
    const probed = spots.map((spot) => {
      const fid = build.probedFid(spot.fid);
      return { fid, index: build.originsOf(fid)!.starts[spot.index] };
    });
    super.setBreaks(probed);
  }

  private inProbedTerms({ key, stopsAt, entersCalls }: Plan, frame: Frame): Plan {
    const origins = this.build.originsOf(frame.layout.code.fid);
    const isWanted = (index?: number): boolean => index !== undefined && stopsAt?.(index) === true;
    return { key: `original ${key}`, entersCalls, stopsAt: (index) => isWanted(origins?.startingAt(index)) };
  }

  /** A script's `trap` and `exit` both end in an `unreachable`. */
  private explain(trap: Trap): Pause {
    const { trapReason, exitStatus } = readEnding(this.instance);
    if (trapReason === undefined && exitStatus === undefined) return trap;
    if (trapReason === undefined) return this.exit(exitStatus!);
    this.fault = undefined;
    return { kind: "trap", reason: trapReason, isOfScript: true };
  }

  /** No handler sees a trap, so the probes must be told that it has ended all calls. */
  protected override leaveToHost(outcome: Outcome): Pause {
    if (this.base === 0) abandonCalls(this.instance);
    return super.leaveToHost(outcome);
  }

  /** Makes the `first` move, and goes on to the start of an original instruction. */
  private settle(first: () => Pause): Pause {
    let [lowest, returnedTo, results]: [number, number?, (readonly Raw[])?] = [Infinity];
    let writer: Arrival["writer"];
    for (let move = first; ; move = () => super.stride((frame) => this.inProbedTerms(TO_NEXT_START, frame))) {
      const depth = this.frames.length;
      const pause = move();
      lowest = Math.min(lowest, this.lowest === Infinity ? Infinity : this.framesAmong(this.lowest));
      if (this.returnedTo !== undefined && this.framesAmong(this.returnedTo) < depth)
        [returnedTo, results] = [this.framesAmong(this.returnedTo), this.results];
      if (pause.kind === "arrival" && pause.writer && !writer && this.observer.seesChange())
        writer = typeof pause.writer === "string" ? pause.writer : this.originalSpot(pause.writer);
      if (pause.kind === "arrival" && this.isAmidProbes) continue;
      [this.lowest, this.returnedTo, this.results] = [lowest, returnedTo, results ?? []];
      if (pause.kind === "arrival") return { ...pause, writer };
      return pause.kind === "trap" ? this.explain(pause) : pause;
    }
  }

  /** What an added function does counts as the doing of its caller. */
  private originalSpot({ fid, index }: Spot): Spot | undefined {
    const [origins, caller] = [this.build.originsOf(fid), this.frames.at(-1)];
    if (!origins) return caller && spotOf(caller);
    return { fid: this.build.originalFid(fid)!, index: origins.owners[index] };
  }

  override stride(planFor: (frame: Frame) => Plan): Pause {
    const planOf = (frame: Frame): Plan =>
      this.inProbedTerms(this.isAmidProbes ? TO_NEXT_START : planFor(this.frames.at(-1)!), frame);
    return this.settle(() => super.stride(planOf));
  }

  override leave(depth: number, results: readonly Raw[]): Pause {
    return this.settle(() => super.leave(this.stack.indexOf(this.frames[depth].probed), results));
  }

  override requireSkippable(index: number, kept: number): void {
    const frame = this.frames.at(-1)!;
    const [start, now] = [frame.origins.starts[index], frame.positionsAt(frame.index)];
    const then = start === NOWHERE ? undefined : frame.positionsAt(index);
    const fits = then?.every((position, at) => (at < kept ? position === now[at] : position !== NOWHERE));
    if (!fits) fail("with probes, this instruction cannot be skipped", "`set` an operand, or `return`");
  }

  override skipTo(index: number, _kept: number, values: readonly Raw[]): void {
    const { origins, probed } = this.frames.at(-1)!;
    const start = origins.starts[index];
    super.skipTo(start, probed.layout.stacks[start]!.height - values.length, values);
  }

  /** Its exports run only code of the probes, which takes no time and has no breakpoints. */
  private get instance(): Instrumented {
    const own = this.build.app.module.exports.filter(({ name }) =>
      Object.values<string>(HOST_EXPORT).includes(name),
    );
    const call =
      (fid: number): AnyFunction =>
      (...args) =>
        this.callAside(fid, args);
    return { exports: Object.fromEntries(own.map(({ name, index }) => [name, call(index)])) };
  }

  /** The report variables as they are at this moment. */
  get rows(): Row[] {
    return readReport(this.instance);
  }

  /** At the end of the run. Gives what the scripts have printed in place of a report, if they do. */
  conclude(): string | undefined {
    const { instance } = this;
    const exports = instance.exports as Partial<Record<string, AnyFunction>>;
    exports[HOST_EXPORT.finish]?.();
    exports[HOST_EXPORT.report]?.();
    return exports[HOST_EXPORT.report] && takeOutput(instance);
  }
}
