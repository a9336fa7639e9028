// A program runs in a worker. Its stack can be set there, and the main thread stays free for signals and requests.
import { Worker } from "node:worker_threads";
import { WhammError } from "../diagnostics/diagnostic.js";
import type { Row } from "../state/row.js";
import { evaluatorIn, type Evaluate } from "./interruption/evaluator.js";
import { VISIT, type PackedOutcome, type Phase, type Reply, type Request } from "./interruption/messages.js";
import { unpackRows } from "./interruption/packed-rows.js";
import type { Outcome } from "./program.js";

/** Twice what Linux gives a process, since probes make frames larger. */
export const STACK_MEGABYTES = 16;
/** Most visits to a program with heavy probes land in the runtime, so the first ones follow each other at once. */
const QUICK_TRIES = 1000;

/** The files that a thread may run. These paths hold from dist/run and from the bundle in dist/cli. */
export const THREAD_FILE = {
  module: new URL("../run/thread-bundle.js", import.meta.url),
  component: new URL("../run/component/thread-main.js", import.meta.url),
  recording: new URL("../replay/thread-bundle.js", import.meta.url),
};

const unpackOutcome = ({ outcome: { report, ...outcome }, rows }: PackedOutcome): Outcome => ({
  ...outcome,
  report: report && { ...report, rows: unpackRows(rows) },
});

export class ProgramThread {
  readonly outcome: Promise<Outcome>;
  /** Whether the thread has taken notice of the request to stop. */
  hasAnswered = false;
  /** Called once the engine has compiled the program, and runs it. */
  onStart?: () => void;
  private readonly worker: Worker;
  private evaluate?: Promise<Evaluate>;
  private onRows?: (rows: readonly Row[]) => void;
  private hasEnded = false;

  /** `main` is a file that calls `superviseRun`, and gets `program` from `receiveProgram`. */
  constructor(program: object, main = THREAD_FILE.module) {
    // The thread ends only once this is 1.
    const mayEnd = new Int32Array(new SharedArrayBuffer(4));
    const resourceLimits = { stackSizeMb: STACK_MEGABYTES };
    // The flags of the caller's Node, such as `--eval`, are not for this thread.
    this.worker = new Worker(main, { workerData: mayEnd, resourceLimits, execArgv: [] });
    this.worker.postMessage(program);
    this.outcome = new Promise<PackedOutcome>((resolve, reject) => {
      this.worker.once("error", reject).on("message", (reply: Reply) => {
        if ("outcome" in reply) resolve(reply);
        else if ("rows" in reply) this.onRows?.(unpackRows(reply.rows));
        else if ("phase" in reply) this.enter(reply.phase);
        else reject(new WhammError(reply.diagnostics));
      });
    })
      .finally(() => {
        this.hasEnded = true;
        Atomics.store(mayEnd, 0, 1);
      })
      .then(unpackOutcome);
  }

  private enter(phase: Phase): void {
    if (phase === "started") this.onStart?.();
    else this.hasAnswered = true;
  }

  private async visit(request: Request): Promise<void> {
    const evaluate = await (this.evaluate ??= evaluatorIn(this.worker.threadId));
    const call = `globalThis.${VISIT}?.(${JSON.stringify(request)})`;
    for (let tries = 0; !this.hasEnded; tries++) {
      const isDone = await evaluate(call);
      this.hasAnswered ||= request.kind === "stop";
      if (isDone) return;
      if (tries >= QUICK_TRIES) await new Promise((resolve) => setTimeout(resolve));
    }
  }

  /** The report as it is now. One read at a time. */
  read(): Promise<readonly Row[]> {
    const rows = new Promise<readonly Row[]>((resolve) => (this.onRows = resolve));
    void this.visit({ kind: "read" });
    return Promise.race([rows, this.outcome.then(({ report }) => report?.rows ?? [])]);
  }

  async reset(): Promise<void> {
    await Promise.race([this.visit({ kind: "reset" }), this.outcome]);
  }

  /** Brings about the outcome. */
  stop(status: number, reason: string): void {
    void this.visit({ kind: "stop", status, reason });
  }
}
