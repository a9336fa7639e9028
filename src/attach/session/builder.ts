// Gets builds from the cache, or from a process of its own, so that the session stays free for signals and readers.
// A thread would not do as well: the process keeps much of its memory, cannot end until V8 has optimised Binaryen, and
// under Node 20 may crash as such a thread ends.
import { fork, type ChildProcess } from "node:child_process";
import { cached } from "../../cache/store.js";
import { sendJob } from "../../compiler/thread-jobs.js";
import { messageOf, WhammError } from "../../diagnostics/diagnostic.js";
import type { Envelope } from "../../state/envelope.js";
import { BUILD_PROCESS } from "../files.js";
import type { BuildJob, Built, Probing, ScriptFacts } from "./build.js";

/** Binaryen never gives memory back, so its process ends after a module of this size, and the next gets a new one. */
const LARGE_MODULE_BYTES = 2_000_000;

interface Progress {
  update(done: number, total: number): void;
  clear(): void;
}

export type ShowProgress = (name: string, size: number) => Progress | undefined;

function startProcess(): ChildProcess {
  return fork(BUILD_PROCESS, {
    // What the engine supports decides the output. Other flags of ours, such as `--inspect`, are not for it.
    execArgv: process.execArgv.filter((flag) => /^--[\w-]*wasm/.test(flag)),
    env: { ...process.env, NODE_OPTIONS: `--max-old-space-size=4096 ${process.env.NODE_OPTIONS ?? ""}` },
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    // The program may outlive a Ctrl-C, which goes to our whole group.
    detached: process.platform !== "win32",
  });
}

export class Builder {
  private compiler?: ChildProcess;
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
      const turn = this.queue.then(() => this.buildInProcess(job));
      this.queue = turn.catch(() => {});
      return turn;
    });
  }

  private async buildInProcess(job: BuildJob): Promise<Built> {
    if (this.isClosed) throw new Error("the session has ended");
    if (!this.compiler?.connected || this.compiler.killed) this.compiler = startProcess();
    const { compiler } = this;
    const progress = this.showProgress(job.name, job.bytes.length);
    try {
      return await sendJob(compiler, job, (done, total) => progress?.update(done, total));
    } catch (error) {
      if (error instanceof WhammError) throw error;
      const { signalCode: signal } = compiler;
      const reason = signal ? `${signal} ended it, perhaps for lack of memory` : messageOf(error);
      throw new Error(`the compiler failed: ${reason}`, { cause: error });
    } finally {
      progress?.clear();
      if (job.bytes.length > LARGE_MODULE_BYTES) compiler.kill("SIGKILL");
    }
  }

  close(): void {
    this.isClosed = true;
    this.compiler?.kill("SIGKILL");
  }
}
