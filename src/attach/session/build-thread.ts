// The other side of `Builder`.
import { parentPort } from "node:worker_threads";
import { answerJobs } from "../../compiler/thread-jobs.js";
import { fail, messageOf, WhammError } from "../../diagnostics/diagnostic.js";
import { buildModule, type BuildJob } from "./build.js";

answerJobs(parentPort!, async (job: BuildJob, onProgress) => {
  try {
    return await buildModule(job, onProgress);
  } catch (error) {
    if (error instanceof WhammError) throw error;
    fail(`internal error: ${messageOf(error)}`, "this is a fault of whamm-ts: please report it");
  }
});
