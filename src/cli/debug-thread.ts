// What the thread of `whamm debug` runs.
import { workerData } from "node:worker_threads";
import { complete, execute } from "../debug/commands/index.js";
import { serve, type ThreadData } from "../debug/thread.js";
import { STDOUT, write } from "../files/descriptors.js";
import type { ThreadSettings } from "../operations/debugging.js";
import { openSession } from "./debug-session.js";
import { showDiagnostics } from "./terminal/streams.js";

serve(() => {
  const { settings, interrupt } = workerData as ThreadData<ThreadSettings>;
  const session = openSession(settings, {
    isInterrupted: () => Atomics.load(interrupt, 0) === 1,
    write: (text) => write(STDOUT, text),
    complain: showDiagnostics,
  });
  return {
    execute: (line) => ({ repeat: execute(session, line), hasQuit: session.hasQuit }),
    complete: (line) => complete(session, line),
  };
});
