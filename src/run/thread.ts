// Node's main thread has a stack of 1 MB, too little for programs that run natively. A worker's can be set.
import { Worker } from "node:worker_threads";
import { WhammError, type Diagnostic } from "../diagnostics/diagnostic.js";
import type { Outcome, Program } from "./program.js";

/** Twice what Linux gives a process, since probes make frames larger. */
export const STACK_MEGABYTES = 16;

export type Reply = { readonly outcome: Outcome } | { readonly diagnostics: readonly Diagnostic[] };

export function runOnDeepStack(program: Program): Promise<Outcome> {
  // This path holds from dist/run and from the bundle in dist/cli.
  const worker = new Worker(new URL("../run/thread-main.js", import.meta.url), {
    workerData: program,
    resourceLimits: { stackSizeMb: STACK_MEGABYTES },
  });
  return new Promise((resolve, reject) => {
    worker.once("error", reject);
    worker.once("message", (reply: Reply) =>
      "outcome" in reply ? resolve(reply.outcome) : reject(new WhammError(reply.diagnostics)),
    );
  });
}
