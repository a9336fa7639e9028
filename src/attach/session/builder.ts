// Gets builds from the cache, or from a thread, so that the session stays free for signals and readers.
import { createRequire } from "node:module";
import type { Worker } from "node:worker_threads";
import { cached } from "../../cache/store.js";
import { sendJob } from "../../compiler/thread-jobs.js";
import { messageOf, WhammError } from "../../diagnostics/diagnostic.js";
import type { Envelope } from "../../state/envelope.js";
import { BUILD_THREAD } from "../files.js";
import type { BuildJob, Built, Probing, ScriptFacts } from "./build.js";

/** Binaryen never gives memory back, so its thread ends after a module of this size, and the next gets a new one. */
const LARGE_MODULE_BYTES = 2_000_000;

interface Progress {
  update(done: number, total: number): void;
  clear(): void;
}

export type ShowProgress = (name: string, size: number) => Progress | undefined;

export class Builder {
  private thread?: Worker;
  private queue: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly usesCache: boolean,
    private readonly showProgress: ShowProgress,
  ) {}

  cached<Head>(inputs: object, make: () => Promise<Envelope<Head>>): Promise<Envelope<Head>> {
    return this.usesCache ? cached(inputs, make) : make();
  }

  /** The verdict is cached too, since loading the checker would be most of a warm start. */
  async check(probing: Probing): Promise<ScriptFacts> {
    const { head } = await this.cached({ check: probing }, async () => {
      const { checkProbing } = await import("./build.js");
      return { head: await checkProbing(probing), parts: [] };
    });
    return head;
  }

  /** Rejects with the reason why the module cannot be instrumented. `hash` is that of its bytes. */
  build(job: BuildJob, hash: string): Promise<Built> {
    return this.cached({ ...job, name: undefined, bytes: hash }, () => {
      const turn = this.queue.then(() => this.buildInThread(job));
      this.queue = turn.catch(() => {});
      return turn;
    });
  }

  private startThread(): Worker {
    const threads: typeof import("node:worker_threads") = createRequire(BUILD_THREAD)("node:worker_threads");
    return new threads.Worker(BUILD_THREAD, {
      resourceLimits: { maxOldGenerationSizeMb: 4096 },
      execArgv: [],
    });
  }

  private async buildInThread(job: BuildJob): Promise<Built> {
    if (this.isClosed) throw new Error("the session has ended");
    const thread = (this.thread ??= this.startThread());
    const progress = this.showProgress(job.name, job.bytes.length);
    try {
      return await sendJob(thread, job, (done, total) => progress?.update(done, total));
    } catch (error) {
      if (error instanceof WhammError) throw error;
      this.thread = undefined;
      throw new Error(`the compiler ended: ${messageOf(error)}`, { cause: error });
    } finally {
      progress?.clear();
      if (job.bytes.length > LARGE_MODULE_BYTES) {
        this.thread = undefined;
        void thread.terminate();
      }
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.thread?.terminate();
  }
}
