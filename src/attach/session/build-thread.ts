// The other side of `Builder`: a thread that takes one job at a time.
import { parentPort } from "node:worker_threads";
import { diagnostic, messageOf, WhammError, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { buildModule, type BuildJob, type Built } from "./build.js";

export type BuildMessage =
  | { readonly progress: readonly [done: number, total: number] }
  | { readonly refusal: readonly Diagnostic[] }
  | { readonly built: Built };

const send = (message: BuildMessage): void => parentPort!.postMessage(message);

parentPort!.on("message", async (job: BuildJob) => {
  let shown = -1;
  const onProgress = (done: number, total: number): void => {
    const percent = Math.floor((100 * done) / total);
    if (percent !== shown) send({ progress: [done, total] });
    shown = percent;
  };
  try {
    send({ built: await buildModule(job, onProgress) });
  } catch (error) {
    const fault = diagnostic(
      "error",
      `internal error: ${messageOf(error)}`,
      "this is a fault of whamm-ts: please report it",
    );
    send({ refusal: error instanceof WhammError ? error.diagnostics : [fault] });
  }
});
