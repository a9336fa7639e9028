// The instrumented instances of one thread. At a checkpoint each sends its state and falls asleep, and the hook lets
// go of it. A call into it wakes it up. So none is kept from being collected, and the session knows when a thread has
// something to lose.
import { messageOf } from "../../diagnostics/diagnostic.js";
import { takeOutput } from "../../host/output.js";
import { abandonCalls } from "../../host/watch.js";
import { HOST_EXPORT } from "../../image/exports.js";
import type { Recorder } from "../../replay/record/recorder.js";
import { HOOK_EXPORT, type Build, type InstanceState, type Sender } from "../protocol.js";
import type { Recorders } from "../record/recorders.js";
import { wasmFrames } from "./call-stack.js";
import { isCrowded, tooLongUnfinished, tooManyInOneCall } from "./crowding.js";
import { copyImage } from "./image-copy.js";
import type { Loose } from "./intercept.js";
import type { Link } from "./link.js";
import { Output } from "./output.js";
import { Pace } from "./pace.js";
import type { Services } from "./system.js";

/** Checkpoints take at most about this share of the time. */
const TIME_SHARE = 1 / 30;
/** A thread that has not reached its timers for so long takes a checkpoint during a call, which that call's time includes. */
const BUSY_MS = 500;

export interface Watched {
  readonly number: number;
  readonly module: string;
  readonly build: Build;
  readonly exports: Loose;
  readonly memories: readonly WebAssembly.Memory[];
  readonly recorder?: Recorder;
  readonly pace: Pace;
  /** The resets that it has seen. */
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
  /** The modules that the session takes to be running. */
  private running = new Set<string>();
  private count = 0;
  private sequence = 0;
  private epoch = 0;
  private suspended = 0;
  private isScheduled = false;
  private isSending = false;
  private isClosed = false;
  /** The time from which another checkpoint keeps within `TIME_SHARE`. */
  private affordableAt = -Infinity;
  private quietSince = 0;

  constructor(private readonly link: Link) {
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

  /** The instance wakes as its wait ends. Another one on the stack would not. */
  onWait(watched: Watched): void {
    if (!this.link.isLive || this.isSending || this.now < this.affordableAt) return;
    this.send([...this.awake], this.awake.size === 1 && this.awake.has(watched) && this.suspended === 0);
  }

  private wake(watched: Watched): void {
    if (this.awake.size === 0) this.quietSince = this.now;
    this.awake.add(watched);
    watched.exports[HOOK_EXPORT.countdown].value = watched.pace.next(this.now);
    if (!this.running.has(watched.module) && !this.isClosed) {
      this.running.add(watched.module);
      this.link.tell({ type: "running", running: [...this.running], ...this.sender });
      this.epoch = this.link.epoch();
    }
    this.catchUp(watched);
    this.schedule();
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
      this.checkpoint();
      this.schedule();
    };
    this.link.later(run, Math.max(this.link.period, this.affordableAt - this.now));
  }

  /** A call that JSPI has suspended goes on without a new call, so nothing may fall asleep meanwhile. */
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
    this.epoch = this.link.epoch();
    const isIdle = wasmFrames().length === 0;
    const states: InstanceState[] = [];
    const parts: Uint8Array[] = [];
    for (const watched of chosen) {
      const { number, module, exports, text, recorder } = watched;
      recorder?.flush();
      try {
        if (isIdle) abandonCalls({ exports });
        this.catchUp(watched);
        // This also writes a line that `printf` has only begun.
        exports[HOST_EXPORT.attach]();
        const image = copyImage(exports);
        states.push({ number, module, imageSize: image.size, text });
        parts.push(...image.parts);
      } catch (error) {
        this.lose(watched, `an instance could not be read: ${messageOf(error)}`);
      }
      if (!mayRest) continue;
      exports[HOOK_EXPORT.countdown].value = 0;
      this.awake.delete(watched);
    }
    this.output.flush();
    this.running = new Set([...this.awake].map(({ module }) => module));
    const [running, gone] = [isLast ? [] : [...this.running], this.gone.splice(0)];
    this.link.tell(
      { type: "checkpoint", epoch: this.epoch, states, gone, running, isLast, ...this.sender },
      parts,
    );
    this.isSending = false;
    this.quietSince = this.now;
    // What was saved up lets a few come in a row.
    this.affordableAt = Math.max(this.affordableAt, start - 1000) + (this.now - start) / TIME_SHARE;
  }

  checkpoint(): void {
    if (this.awake.size > 0) this.send([...this.awake], !this.isInWasm());
  }

  checkpointIfAffordable(): void {
    if (this.awake.size > 0 && this.now >= this.affordableAt) this.checkpoint();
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

  onTrap({ module }: Watched, reason: string): void {
    this.output.flush();
    this.link.tell({ type: "trap", module, reason });
  }

  /** The instance will not return from its call of `leave`. */
  onProcExit(watched: Watched, leave: unknown, status: number): void {
    if (this.link.endIfFatal?.(leave, status)) return;
    this.finish(watched);
    if (this.awake.has(watched)) this.send([watched], true);
  }

  /** Whether an interrupt has stopped the thread inside a probe's routine, whose data may be half changed. */
  isInProbe(): boolean {
    if (this.isSending) return true;
    const innermost = wasmFrames().slice(0, 2);
    return [...this.awake].some(({ build }) => innermost.some((index) => index >= build.firstAdded));
  }

  /** The thread is being terminated. What it does from now on would have been cut off at any point. */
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
