// The other side of `rewriteInWorker`.
import { parentPort, workerData } from "node:worker_threads";
import { prepare } from "./compilation.js";
import type { WorkerMessage } from "./deep-stack.js";
import { WhammError } from "../diagnostics/diagnostic.js";
import { rewrite } from "./rewrite.js";

const send = (message: WorkerMessage): void => parentPort!.postMessage(message);

try {
  const compilation = await prepare({
    ...workerData,
    onProgress: (done, total) => send({ progress: [done, total] }),
  });
  send({
    outcome: {
      ...rewrite(compilation),
      diagnostics: compilation.log.all,
      timings: compilation.clock.timings,
    },
  });
} catch (error) {
  if (!(error instanceof WhammError)) throw error;
  send({ refusal: error.diagnostics });
}
