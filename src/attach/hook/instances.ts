// The instrumented instances of one thread. From time to time, each one that has run sends the session a snapshot of
// its probes' state. The hook then drops its reference, so that the instance can be collected, and takes it again at
// the next call. An instance is "awake" while the hook holds it, and only then has counts that the session lacks.
import { messageOf } from "../../diagnostics/diagnostic.js";
import { takeOutput } from "../../host/output.js";
import { abandonCalls } from "../../host/watch.js";
import { HOST_EXPORT } from "../../state/exports.js";
import type { Recorder } from "../../replay/record/recorder.js";
import {
  EPOCH_AGE_MS,
  HOOK_EXPORT,
  RESET_WAIT_MS,
  type Build,
  type InstanceState,
  type Sender,
} from "../protocol.js";
import type { Recorders } from "../record/recorders.js";
import { wasmFrames } from "./call-stack.js";
import { isCrowded, tooLongUnfinished, tooManyInOneCall } from "./crowding.js";
import { copyState } from "./state-copy.js";
import { interceptCalls, type Loose } from "./intercept.js";
import type { InstanceLink } from "./link.js";
import { Output } from "./output.js";
import { Pace } from "./pace.js";
import type { Services } from "./system.js";
import { scriptTrap, uncaughtTrap } from "./traps.js";

/** Snapshots take at most about this share of the time. */
const TIME_SHARE = 1 / 30;
/**
 * A thread that has been too busy for timers for this long takes a snapshot in the middle of a call, which makes that
 * call slower.
 */
const BUSY_MS = 500;
/** A thread asks the session whether the report has been reset no more often than this. */
const ASKING_MS = 20;
/**
 * Values of `HOOK_EXPORT.countdown`. With the first, the module calls the hook at its next call; with the second, also
 * when a wait ends.
 */
const [RING_AT_CALL, RING_AT_ONCE] = [1, 0];

export interface Watched {
  readonly number: number;
  readonly module: string;
  readonly build: Build;
  readonly exports: Loose;
  readonly memories: readonly WebAssembly.Memory[];
  readonly recorder?: Recorder;
  readonly pace: Pace;
  /** How many resets of the report it has applied. */
  epoch: number;
  /** What `wasm:report` printed. */
  text?: string;
}

export class Instances {
  readonly services: Services;
  readonly recorders?: Recorders;
  private readonly output: Output;
  private readonly awake = new Set<Watched>();
  private readonly unfinished = new Set<Watched>();
  private readonly collected = new FinalizationRegistry((number: number) => this.gone.push(number));
  private readonly gone: number[] = [];
  private readonly losses = new Set<string>();
  /** The modules that the session has been told are running. */
  private running = new Set<string>();
  private count = 0;
  private sequence = 0;
  private epoch = 0;
  private suspended = 0;
  private isScheduled = false;
  private isSending = false;
  private isClosed = false;
  /** The time from which another snapshot keeps within `TIME_SHARE`. */
  private affordableAt = -Infinity;
  private quietSince = 0;
  /** How long the last snapshot took. */
  private cost = 0;
  /** When the thread last asked for resets. */
  private askedAt = -Infinity;
  /**
   * When the last task of the event loop that called an instance ended. Undefined during such a task, and if there is
   * no live report.
   */
  private idleSince?: number;
  private awaitsEndOfTask = false;

  constructor(private readonly link: InstanceLink) {
    this.output = new Output(link);
    this.recorders = link.recording && new link.recording.Recorders(link);
    this.services = {
      print: (stream, bytes) => this.output.print(stream, bytes),
      nanoseconds: link.nanoseconds,
      exit: (status) => link.exit?.(status),
    };
  }

  private get now(): number {
    return Number(this.link.nanoseconds()) / 1e6;
  }

  private get sender(): Sender {
    return { thread: this.link.thread, sequence: ++this.sequence, pid: this.link.pid };
  }

  add(module: string, build: Build, exports: Loose, recorder?: Recorder): Watched {
    if (this.count === 0) this.link.onFirstInstance?.();
    this.makeRoom();
    const memories = Object.values(exports).filter((each: Loose) => each?.buffer) as WebAssembly.Memory[];
    const watched: Watched = {
      number: this.count++,
      module,
      build,
      exports,
      memories,
      recorder,
      pace: new Pace(this.link.isLive),
      epoch: Infinity,
    };
    this.collected.register(watched, watched.number);
    if (build.hasEnding) this.unfinished.add(watched);
    this.wake(watched);
    return watched;
  }

  private makeRoom(): void {
    for (const watched of tooLongUnfinished(this.unfinished, this.count)) {
      this.lose(watched, "there were too many instances to keep, so the oldest ran `wasm:end` early");
      this.finish(watched);
    }
    if (!isCrowded(this.awake)) return;
    if (!this.isInWasm()) return this.send([...this.awake], true);
    const dropped = tooManyInOneCall(this.awake);
    for (const watched of dropped)
      this.lose(watched, "too many instances were made during one call to follow them all");
    if (dropped.length > 0) this.send(dropped, true);
  }

  private lose({ module }: Watched, reason: string): void {
    if (this.losses.has(module + reason)) return;
    this.losses.add(module + reason);
    this.link.tell({ type: "loss", module, reason });
  }

  onAlarm(watched: Watched): void {
    this.wake(watched);
    const isDue = this.now >= Math.max(this.quietSince + BUSY_MS, this.affordableAt);
    if (isDue && this.link.isLive && !this.isSending) this.send([...this.awake], false);
  }

  /**
   * For `memory.atomic.wait`. The waiting instance can be released, since it calls the hook when its wait ends. Another
   * instance on the stack would not, so with several none is released.
   */
  onWait(watched: Watched): void {
    if (!this.link.isLive || this.isSending) return;
    if (this.now >= this.affordableAt)
      this.send([...this.awake], this.awake.size === 1 && this.awake.has(watched) && this.suspended === 0);
    watched.exports[HOOK_EXPORT.countdown].value = RING_AT_ONCE;
    this.idleSince = this.now;
  }

  /** For a wait in JavaScript. The thread runs no timers meanwhile, and its task goes on afterwards. */
  whileBlocked<T>(wait: () => T): T {
    if (this.awake.size === 0 || this.isSending) return wait();
    this.snapshotIfAffordable();
    const { idleSince } = this;
    this.idleSince ??= this.now;
    try {
      return wait();
    } finally {
      this.followResets();
      this.idleSince = idleSince;
    }
  }

  private wake(watched: Watched): void {
    if (this.awake.size === 0) this.quietSince = this.now;
    watched.exports[HOOK_EXPORT.countdown].value = watched.pace.next(this.now);
    if (!this.running.has(watched.module)) {
      this.running.add(watched.module);
      // An interrupt may close the thread at any point. Its last snapshot must then have the later number.
      const { sender } = this;
      if (!this.isClosed) this.link.tell({ type: "running", running: [...this.running], ...sender });
    }
    this.followResets();
    this.awake.add(watched);
    this.catchUp(watched);
    this.idleSince = undefined;
    if (this.link.isLive && !this.awaitsEndOfTask) void this.endTask();
    this.schedule();
  }

  /** The report may be reset before the next task of the event loop, so that task's first call must reach the hook. */
  private async endTask(): Promise<void> {
    this.awaitsEndOfTask = true;
    await undefined;
    this.awaitsEndOfTask = false;
    this.idleSince = this.now;
    for (const { exports, pace } of this.awake) {
      exports[HOOK_EXPORT.countdown].value = RING_AT_CALL;
      pace.restart();
    }
  }

  /**
   * When Wasm last ran, at the latest. A call that JSPI has suspended resumes without telling the hook, so it counts as
   * running.
   */
  private get ranUntil(): number {
    return this.suspended === 0 && this.idleSince !== undefined ? this.idleSince : this.now;
  }

  private followResets(): void {
    if (!this.link.isLive || this.now - this.askedAt < ASKING_MS) return;
    const hasOverrun = this.ranUntil - this.askedAt > RESET_WAIT_MS - EPOCH_AGE_MS;
    this.askedAt = this.now;
    const epoch = this.link.epoch();
    if (epoch === this.epoch) return;
    this.epoch = epoch;
    this.losses.clear();
    for (const watched of this.awake) {
      if (hasOverrun)
        this.lose(watched, "it was busy during the reset, and counts only from when it noticed that");
      this.catchUp(watched);
    }
  }

  /** For a reader of the report in this thread. An instance that the hook has released is reset at its next call. */
  reset(): void {
    this.epoch++;
    for (const watched of this.awake) this.catchUp(watched);
  }

  private catchUp(watched: Watched): void {
    if (watched.epoch < this.epoch) watched.exports[HOST_EXPORT.reset]();
    watched.epoch = this.epoch;
  }

  private schedule(): void {
    if (this.isScheduled || this.awake.size === 0) return;
    this.isScheduled = true;
    const run = (): void => {
      this.isScheduled = false;
      this.snapshotIfDue();
      this.schedule();
    };
    this.link.later(run, this.link.period);
  }

  /** A call that JSPI has suspended resumes without telling the hook, so no instance may be released meanwhile. */
  whileSuspended<T>(call: Promise<T>): Promise<T> {
    this.suspended++;
    return call.finally(() => this.suspended--);
  }

  private isInWasm(): boolean {
    return this.suspended > 0 || wasmFrames().length > 0;
  }

  private send(chosen: readonly Watched[], mayRest: boolean, isLast = false): void {
    const start = this.now;
    this.isSending = true;
    this.followResets();
    const isIdle = wasmFrames().length === 0;
    const states: InstanceState[] = [];
    const parts: Uint8Array[] = [];
    for (const watched of chosen) {
      const { number, module, exports, text, recorder } = watched;
      recorder?.flush();
      try {
        if (isIdle) abandonCalls({ exports });
        // This also writes a line that `printf` has only begun.
        exports[HOST_EXPORT.attach]();
        const state = copyState(exports);
        states.push({ number, module, stateSize: state.size, text });
        parts.push(...state.parts);
      } catch (error) {
        this.lose(watched, `an instance could not be read: ${messageOf(error)}`);
      }
      if (!mayRest) continue;
      exports[HOOK_EXPORT.countdown].value = RING_AT_ONCE;
      this.awake.delete(watched);
    }
    this.output.flush();
    this.running = new Set([...this.awake].map(({ module }) => module));
    const running = isLast ? [] : [...this.running];
    // A state that arrived after the news that its instance is gone would be counted twice.
    const gone = this.link.hasUndelivered?.() ? [] : this.gone.splice(0);
    this.link.tell(
      { type: "snapshot", epoch: this.epoch, states, gone, running, isLast, ...this.sender },
      parts,
    );
    this.isSending = false;
    this.quietSince = this.now;
    this.cost = this.now - start;
    // Up to a second of time without snapshots counts as credit, so a few may come in a row.
    this.affordableAt = Math.max(this.affordableAt, start - 1000) + this.cost / TIME_SHARE;
  }

  snapshot(): void {
    if (this.awake.size > 0) this.send([...this.awake], !this.isInWasm());
  }

  snapshotIfAffordable(): void {
    if (this.awake.size > 0 && this.now >= this.affordableAt) this.snapshot();
  }

  /** A thread that has been idle for as long as a snapshot takes has the time for one. */
  snapshotIfDue(): void {
    if (this.awake.size === 0) return;
    this.followResets();
    if (this.now - this.ranUntil > Math.max(this.cost, this.link.period / 2)) this.snapshot();
    else this.snapshotIfAffordable();
  }

  private finish(watched: Watched): void {
    if (!this.unfinished.delete(watched)) return;
    this.wake(watched);
    const { exports } = watched;
    for (const name of [HOST_EXPORT.finish, HOST_EXPORT.report]) {
      try {
        exports[name]?.();
      } catch (error) {
        this.lose(watched, `a probe at the end failed: ${messageOf(error)}`);
      }
    }
    if (exports[HOST_EXPORT.report]) watched.text = takeOutput({ exports });
  }

  onTrap(watched: Watched, reason: string): void {
    this.output.flush();
    this.link.tell(scriptTrap(watched, reason));
  }

  /** For an uncaught error that is about to end the thread. */
  onUncaught(thrown: unknown): void {
    if (thrown instanceof WebAssembly.RuntimeError) this.link.tell(uncaughtTrap(thrown, this.awake));
  }

  /** The instance is about to call `leave`, its `proc_exit`, which does not return. */
  onProcExit(watched: Watched, leave: unknown, status: number): void {
    if (this.link.endIfFatal?.(leave, status)) return;
    this.finish(watched);
    if (this.awake.has(watched)) this.send([watched], true);
  }

  /** Whether an interrupt has stopped the thread inside a message, or a probe's routine whose data may be half changed. */
  isInProbe(): boolean {
    if (this.isSending || this.link.isPosting?.()) return true;
    const innermost = wasmFrames().slice(0, 2);
    return [...this.awake].some(({ build }) => innermost.some((index) => index >= build.firstAdded));
  }

  /**
   * Sends the last snapshot of a thread that is being terminated. What it still does after that is not reported as
   * lost, since it could have been cut off at any point.
   */
  close(): void {
    this.end();
    this.isClosed = true;
  }

  /** The thread is about to end. */
  end(): void {
    if (this.count === 0) return;
    if (wasmFrames().length === 0) for (const { exports } of this.unfinished) abandonCalls({ exports });
    for (const watched of [...this.unfinished]) this.finish(watched);
    this.send([...this.awake], !this.isInWasm(), true);
  }
}

/** `namespace` is the `WebAssembly` of a realm. */
export function followSuspensions(namespace: Loose, instances: Instances): void {
  interceptCalls(namespace, "promising", (proceed, args) => {
    const holder = { call: proceed(...args) };
    interceptCalls(holder, "call", (call, given) => instances.whileSuspended(call(...given)));
    return holder.call;
  });
}
