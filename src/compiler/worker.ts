// The other side of `rewriteInWorker`.
import { parentPort } from "node:worker_threads";
import { prepare } from "./compilation.js";
import type { InstrumentOptions } from "./options.js";
import { rewrite } from "./rewrite.js";
import { StageClock } from "./stage-clock.js";
import { findTargets } from "./targets.js";
import { answerJobs } from "./thread-jobs.js";

answerJobs(parentPort!, async (options: InstrumentOptions, onProgress) => {
  const clock = new StageClock();
  const compilation = await prepare(options, clock);
  return rewrite(compilation, findTargets(compilation), clock, { ...options, onProgress });
});
