// A worker that is terminated, or whose process exits, runs no more code of its own. So it is first made to send its
// last snapshot, through the inspector, which can interrupt it even while it computes or waits.
import threads from "node:worker_threads";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { stackFrames } from "../hook/call-stack.js";
import type { Instances } from "../hook/instances.js";
import { interceptCalls, interceptConstruction, type Loose } from "../hook/intercept.js";
import { exposeToInspector, WorkerInspector } from "./inspector.js";
import { sleep } from "./mailbox-link.js";
import type { Hooking } from "./spreading.js";

const STATES_KEY = "whamm:thread-states";
const END_THREAD = "whamm$endThread";
/** Threads whose ids differ by a multiple of this share a slot, which at worst causes a warning. */
const SLOTS = 1024;
const [NOTHING_TO_SEND, HAS_INSTANCES, ASKED] = [0, 1, 2];
const PATIENCE_MS = 3000;
/**
 * An interrupt that lands inside a probe is tried again. After this many tries, the snapshot is taken wherever it
 * lands.
 */
export const MOST_RETRIES = 50;

const { bigint: nanoseconds } = process.hrtime;

/** A busy wait, because the interrupt may have come during `Atomics.wait`, which cannot be nested. */
export function spin(milliseconds: number): void {
  for (const end = nanoseconds() + BigInt(milliseconds * 1e6); nanoseconds() < end;);
}

/** A worker loads what its parent did, unless it has variables or arguments of its own. */
function withHook(options: Loose, hooked: Hooking, hookPath: string): Loose {
  const { env = process.env, execArgv } = options ?? {};
  if (env === threads.SHARE_ENV && Array.isArray(execArgv))
    return { ...options, execArgv: ["--require", hookPath, ...execArgv] };
  const isCopied = typeof env === "object" && env !== null && (options?.env || execArgv);
  return isCopied ? { ...options, env: hooked(env) } : options;
}

export class Workers {
  /** One slot for each thread of the process. */
  private readonly states: Int32Array;
  private readonly slot = threads.threadId % SLOTS;
  private inspector?: WorkerInspector;

  constructor(private readonly instances: () => Instances) {
    const inherited = threads.getEnvironmentData(STATES_KEY) as Int32Array | undefined;
    this.states = inherited ?? new Int32Array(new SharedArrayBuffer(4 * SLOTS));
    threads.setEnvironmentData(STATES_KEY, this.states);
  }

  /** Only the main thread can ask workers. */
  private connect(): WorkerInspector | undefined {
    // This Node may have no inspector, or forbid it. The report then tells of workers that were cut off.
    if (threads.isMainThread) this.inspector ??= orNothing(() => new WorkerInspector());
    return this.inspector;
  }

  /** Announces that this thread has instances, and so must send a snapshot before it is ended. */
  enlist(): void {
    if (threads.isMainThread) return;
    Atomics.store(this.states, this.slot, HAS_INSTANCES);
    const value = (mustEnd: boolean): void => {
      if (Atomics.load(this.states, this.slot) !== ASKED) return;
      if (mustEnd || !this.instances().isInProbe()) {
        this.instances().close();
        Atomics.store(this.states, this.slot, NOTHING_TO_SEND);
      } else Atomics.store(this.states, this.slot, HAS_INSTANCES);
    };
    exposeToInspector(END_THREAD, value);
  }

  endThisThread(): void {
    this.instances().end();
    if (!threads.isMainThread) Atomics.store(this.states, this.slot, NOTHING_TO_SEND);
  }

  /**
   * Waits until these workers, or all, have sent their last snapshot. Unless a signal is about to end the process, it
   * also waits for the inspector's answers, since V8 forgets a termination that comes during an evaluation.
   */
  end(isKilled: boolean, threadIds: Iterable<number> = this.states.keys()): void {
    const { states } = this;
    const withState = (slots: number[], state: number): number[] =>
      slots.filter((slot) => Atomics.load(states, slot) === state);
    let slots = withState(
      [...threadIds].filter((id) => id > 0).map((id) => id % SLOTS),
      HAS_INSTANCES,
    );
    const inspector = slots.length > 0 && this.connect();
    if (!inspector) return;
    const pause = stackFrames().some((frame) => /Atomics\.wait|wasm-function/.test(frame)) ? spin : sleep;
    const isBusy = (): boolean => withState(slots, ASKED).length > 0 || (!isKilled && inspector.isEvaluating);
    for (let [tries, waited] = [0, 0]; slots.length > 0 && waited < PATIENCE_MS; tries++) {
      for (const slot of slots) Atomics.compareExchange(states, slot, HAS_INSTANCES, ASKED);
      inspector.evaluate(
        `typeof ${END_THREAD} === "function" && ${END_THREAD}(${tries >= MOST_RETRIES})`,
        (id) => slots.includes(id % SLOTS),
      );
      for (; isBusy() && waited < PATIENCE_MS; waited++) pause(1);
      slots = withState(slots, HAS_INSTANCES);
    }
  }

  install(hooked: Hooking, hookPath: string, onNewWorker: () => void): void {
    interceptCalls(threads.Worker.prototype, "terminate", (terminate, args, worker) => {
      this.end(false, [worker.threadId]);
      return terminate(...args);
    });
    interceptConstruction(threads, "Worker", (construct, [file, options, ...rest]) => {
      this.connect();
      onNewWorker();
      const worker = construct(file, withHook(options, hooked, hookPath), ...rest);
      const slot = worker.threadId % SLOTS;
      worker.once("exit", () => Atomics.store(this.states, slot, NOTHING_TO_SEND));
      return worker;
    });
  }
}
