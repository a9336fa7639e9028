// What the thread of `whamm debug` runs.
import { workerData } from "node:worker_threads";
import { complete, execute } from "../../debug/commands/index.js";
import { serve, type ThreadData } from "../../debug/thread.js";
import { renderDiagnostic } from "../../diagnostics/render.js";
import { STDERR, STDOUT, write } from "../../files/descriptors.js";
import type { ThreadSettings } from "./index.js";
import { openSession } from "./session.js";

serve(() => {
  const { settings, interrupt } = workerData as ThreadData<ThreadSettings>;
  const session = openSession(settings, {
    isInterrupted: () => Atomics.load(interrupt, 0) === 1,
    write: (text) => write(STDOUT, text),
    complain: (diagnostics) => write(STDERR, diagnostics.map(renderDiagnostic)),
  });
  return {
    execute: (line) => ({ repeat: execute(session, line), hasQuit: session.hasQuit }),
    complete: (line) => complete(session, line),
  };
});
