// Both sides of a thread or a process that compiles, one job at a time. Progress and refusals cross over as messages.
import type { ChildProcess } from "node:child_process";
import type { MessagePort, Worker } from "node:worker_threads";
import { WhammError, type Diagnostic } from "../diagnostics/diagnostic.js";

type OnProgress = (done: number, total: number) => void;

type Reply<Result> =
  | { readonly progress: Parameters<OnProgress> }
  | { readonly refusal: readonly Diagnostic[] }
  | { readonly result: Result };

function post(to: Worker | ChildProcess | MessagePort | NodeJS.Process, message: object): void {
  if ("postMessage" in to) to.postMessage(message);
  else to.send!(message);
}

/** Rejects with a `WhammError` if the job is refused. After any other error the thread has ended. */
export function sendJob<Result>(
  thread: Worker | ChildProcess,
  job: object,
  onProgress?: OnProgress,
): Promise<Result> {
  return new Promise<Result>((resolve, reject) => {
    thread.on("error", reject).on("exit", (status) => reject(new Error(`it exited with status ${status}`)));
    thread.on("message", (reply: Reply<Result>) => {
      if ("progress" in reply) onProgress?.(...reply.progress);
      else if ("refusal" in reply) reject(new WhammError(reply.refusal));
      else resolve(reply.result);
    });
    post(thread, job);
  }).finally(() => ["error", "exit", "message"].forEach((event) => thread.removeAllListeners(event)));
}

export function answerJobs<Job, Result>(
  port: MessagePort | NodeJS.Process,
  work: (job: Job, onProgress: OnProgress) => Promise<Result>,
): void {
  const send = (reply: Reply<Result>): void => post(port, reply);
  port.on("message", async (job: Job) => {
    let shown = -1;
    const onProgress: OnProgress = (done, total) => {
      const percent = Math.floor((100 * done) / total);
      if (percent !== shown) send({ progress: [done, total] });
      shown = percent;
    };
    try {
      send({ result: await work(job, onProgress) });
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
      send({ refusal: error.diagnostics });
    }
  });
}
