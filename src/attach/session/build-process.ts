// The other side of `Builder`.
import { answerJobs } from "../../compiler/thread-jobs.js";
import { fail, messageOf, WhammError } from "../../diagnostics/diagnostic.js";
import { buildModule, type BuildJob } from "./build.js";

const session = process.ppid;

/** A session that was killed cannot end this process, and a large module would keep it busy for a minute. */
function endIfOrphaned(): void {
  if (process.ppid !== session) process.kill(process.pid, "SIGKILL");
}

answerJobs(process, async (job: BuildJob, onProgress) => {
  try {
    return await buildModule(job, (done, total) => (endIfOrphaned(), onProgress(done, total)));
  } catch (error) {
    if (error instanceof WhammError) throw error;
    fail(`internal error: ${messageOf(error)}`, "this is a fault of whamm-ts: please report it");
  }
});
