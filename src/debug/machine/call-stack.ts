// The frames of a stopped program, and the calls of the host between them.
import type { DebugBuild } from "../code/build.js";
import type { Raw } from "../code/transfer.js";
import type { HostStep, Outcome, Outside } from "../outside/outside.js";
import { Exceptions } from "./exceptions.js";
import type { Frame, Thrown } from "./frame.js";
import { ARRIVAL, type Pause } from "./pause.js";
import { Store } from "./store.js";

/** A function of the host that has not returned yet. */
export interface PendingCall {
  readonly name: string;
  /** How many frames lie outside it. */
  readonly depth: number;
  /** If its wait has been broken off. */
  readonly goOn?: () => HostStep;
}

export class CallStack extends Store {
  /** Outermost first. */
  stack: Frame[] = [];
  pending: PendingCall[] = [];
  readonly exceptions = new Exceptions();
  hasEnded = false;
  /** The fewest frames that a return or an exception has left in the last stride. */
  lowest = Infinity;
  /** How many frames were left, if the last stride ended with a return. */
  returnedTo?: number;
  /** Of the frame that returned last. */
  results: readonly Raw[] = [];

  constructor(
    build: DebugBuild,
    readonly outside: Outside,
  ) {
    super(build);
  }

  clear(): void {
    [this.stack, this.pending, this.exceptions.referenced, this.hasEnded] = [[], [], [], false];
  }

  /** Those of the `stack` that the user sees, as the user sees them. */
  get frames(): readonly Frame[] {
    return this.stack;
  }

  /** How many of the first `count` on the `stack` are among the `frames`. */
  framesAmong(count: number): number {
    return count;
  }

  /** Whether the innermost frame's instruction, or a probe of it, has begun and not ended. */
  get isAmidProbes(): boolean {
    return false;
  }

  /** How many frames lie outside the innermost call that the host has made. */
  get base(): number {
    return this.pending.at(-1)?.depth ?? 0;
  }

  protected push(fid: number, birth: number): Frame {
    const layout = this.build.layout(fid);
    const extent = (this.stack.at(-1)?.extent ?? 0) + layout.frameSize;
    const frame = { layout, index: 0, locals: [], operands: [], extent, birth };
    this.stack.push(frame);
    return frame;
  }

  private tick(): number {
    this.clock.set(this.clock.time + 1);
    return this.clock.time;
  }

  private shrinkTo(length: number): void {
    this.stack.length = length;
    this.lowest = Math.min(this.lowest, length);
  }

  /** Gives results to whoever made the call. */
  private hand(values: readonly Raw[]): Pause {
    if (this.stack.length === this.base) return this.resumeHost({ kind: "returned", values });
    const caller = this.stack.at(-1)!;
    caller.operands.push(...values);
    caller.index++;
    return ARRIVAL;
  }

  /** Ends one of the `frames` at once, and those inside it. */
  leave(depth: number, results: readonly Raw[]): Pause {
    [this.stack.length, this.lowest] = [depth + 1, Infinity];
    return this.return(results);
  }

  /** Fails unless `skipTo` can do this. Without probes it always can. */
  requireSkippable?(index: number, kept: number): void;

  /** Moves the innermost frame to an instruction, with `values` on top of the operands that are `kept`. */
  skipTo(index: number, kept: number, values: readonly Raw[]): void {
    const frame = this.stack.at(-1)!;
    [frame.operands, frame.index] = [[...frame.operands.slice(0, kept), ...values], index];
  }

  protected exit(status: number): Pause {
    return this.perform({ kind: "exit", status });
  }

  /** Ends the innermost frame. */
  protected return(results: readonly Raw[]): Pause {
    this.shrinkTo(this.stack.length - 1);
    [this.results, this.returnedTo] = [results, this.stack.length];
    return this.hand(results);
  }

  /** Undefined, and nothing changes, if no frame on this side of the host would catch it. */
  protected catch(thrown: Thrown): Pause | undefined {
    const delivery = this.exceptions.deliver(this.stack, this.base, thrown);
    if (!delivery) return undefined;
    if (delivery.results) return this.return(delivery.results);
    this.shrinkTo(this.stack.length);
    this.tick();
    return ARRIVAL;
  }

  protected leaveToHost(outcome: Outcome): Pause {
    this.shrinkTo(this.base);
    return this.resumeHost(outcome);
  }

  protected resumeHost(outcome?: Outcome): Pause {
    return this.follow(this.outside.next(outcome));
  }

  protected enterHost(name: string, step: HostStep): Pause {
    this.pending.push({ name, depth: this.stack.length });
    return this.follow(step);
  }

  /** Whatever has changed meanwhile is the host's doing. */
  private follow(step: HostStep): Pause {
    const writer = this.pending.at(-1)?.name ?? "the host";
    const pause = this.perform(step);
    return pause === ARRIVAL ? { ...pause, writer } : pause;
  }

  /** If it ends the run, the frames stay to be looked at. */
  private throwFromHost(thrown: Thrown): Pause {
    const { name, depth } = this.pending.pop()!;
    const outcome = { kind: "threw", thrown } as const;
    this.shrinkTo(depth);
    const pause = this.catch(thrown);
    if (pause || this.outside.survives(outcome)) return pause ?? this.leaveToHost(outcome);
    const message = thrown.ofHost?.message;
    return this.perform({
      kind: "end",
      reason: `The recording ends here, where ${name} throws${message ? `: ${message}` : "."}`,
    });
  }

  /** Does what the host does. */
  private perform(step: HostStep): Pause {
    switch (step.kind) {
      case "call": {
        const frame = this.push(step.fid, this.tick());
        const { transfer } = this.build.support;
        frame.locals = frame.layout.locals.map((type, local) =>
          local < step.args.length ? step.args[local] : transfer.zero(type),
        );
        return ARRIVAL;
      }
      case "return":
        // After a tail call, the host's function has returned for the frame that made it.
        this.shrinkTo(this.pending.pop()!.depth);
        [this.results, this.returnedTo] = [step.values, this.stack.length];
        return this.hand(step.values);
      case "throw":
        return this.throwFromHost(step.thrown);
      case "wait":
        this.pending.push({ ...this.pending.pop()!, goOn: step.goOn });
        return { kind: "wait" };
      case "exit":
        this.clear();
        this.hasEnded = true;
        return step;
      case "end":
        this.hasEnded = true;
        return step;
    }
  }
}
