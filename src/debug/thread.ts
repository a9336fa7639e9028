// A session runs in a thread of its own. That gives it a deep stack, and leaves the main thread free to see Ctrl-C.
import { parentPort, Worker } from "node:worker_threads";
import { WhammError, type Diagnostic } from "../diagnostics/diagnostic.js";

/** Frames are smaller than `Layout.frameSize` guesses, so the largest stack of a program fits with room to spare. */
export const STACK_MEGABYTES = 256;

export type Completion = [words: string[], start: string];

export interface Executed {
  /** What an empty line would run. */
  readonly repeat?: string;
  readonly hasQuit: boolean;
}

/** What the thread does for the main one. */
export interface Service {
  execute(line: string): Executed;
  complete(line: string): Completion;
}

export interface ThreadData<Settings> {
  readonly settings: Settings;
  /** One number, which is 1 from Ctrl-C until the next command. */
  readonly interrupt: Int32Array;
}

type Request = readonly [method: keyof Service, line: string];
type Reply = { readonly value?: unknown; readonly refusal?: readonly Diagnostic[] };

/** The thread's side. */
export function serve(start: () => Service): void {
  const reply = (message: Reply): void => parentPort!.postMessage(message);
  try {
    const service = start();
    parentPort!.on("message", ([method, line]: Request) => reply({ value: service[method](line) }));
    reply({});
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    reply({ refusal: error.diagnostics });
  }
}

export class SessionThread {
  readonly started: Promise<void>;
  private readonly worker: Worker;
  private readonly interrupt = new Int32Array(new SharedArrayBuffer(4));
  private readonly waiting: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];

  /** `script` calls `serve`. */
  constructor(script: string, settings: unknown) {
    const workerData: ThreadData<unknown> = { settings, interrupt: this.interrupt };
    this.worker = new Worker(script, { workerData, resourceLimits: { stackSizeMb: STACK_MEGABYTES } });
    this.worker.on("error", (error) => this.waiting.splice(0).forEach(({ reject }) => reject(error)));
    this.worker.on("message", ({ value, refusal }: Reply) => {
      const { resolve, reject } = this.waiting.shift()!;
      return refusal ? reject(new WhammError(refusal)) : resolve(value);
    });
    this.started = this.ask();
  }

  private ask<T>(request?: Request): Promise<T> {
    if (request) this.worker.postMessage(request);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  execute(line: string): Promise<Executed> {
    Atomics.store(this.interrupt, 0, 0);
    return this.ask(["execute", line]);
  }

  complete(line: string): Promise<Completion> {
    return this.ask(["complete", line]);
  }

  /** Gives false if the command has been asked to stop before. */
  stop(): boolean {
    return Atomics.exchange(this.interrupt, 0, 1) === 0;
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}
