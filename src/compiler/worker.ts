// The other side of `rewriteInWorker`.
import { parentPort, workerData } from "node:worker_threads";
import { prepare } from "./compilation.js";
import type { WorkerMessage } from "./deep-stack.js";
import { WhammError } from "../diagnostics/diagnostic.js";
import { rewrite } from "./rewrite.js";
import { StageClock } from "./stage-clock.js";
import { findTargets } from "./targets.js";

const send = (message: WorkerMessage): void => parentPort!.postMessage(message);

try {
  const clock = new StageClock();
  const onProgress = (done: number, total: number): void => send({ progress: [done, total] });
  const compilation = await prepare(workerData, clock);
  send({ outcome: rewrite(compilation, findTargets(compilation), clock, { ...workerData, onProgress }) });
} catch (error) {
  if (!(error instanceof WhammError)) throw error;
  send({ refusal: error.diagnostics });
}
