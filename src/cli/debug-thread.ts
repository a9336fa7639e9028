// What the thread of `whamm debug` runs.
import { workerData } from "node:worker_threads";
import { complete, execute } from "../debug/commands/index.js";
import { LARGEST_STACK } from "../debug/machine/machine.js";
import { Session, type SessionSettings } from "../debug/session.js";
import { serve, type ThreadData } from "../debug/thread.js";
import type { Binary } from "../run/load.js";
import { scanModule } from "../wasm/input.js";
import { sourceFilesUnder } from "./files/source-files.js";
import { showDiagnostics, STDOUT, write } from "./terminal/streams.js";

export interface ThreadSettings
  extends Binary, Pick<SessionSettings, "wasi" | "invocation" | "input" | "sourceMap"> {
  readonly sourceRoots: readonly string[];
}

serve(() => {
  const { settings, interrupt } = workerData as ThreadData<ThreadSettings>;
  const session = new Session(scanModule(settings.bytes, settings.label), {
    ...settings,
    room: LARGEST_STACK,
    readSource: sourceFilesUnder(settings.sourceRoots).read,
    isInterrupted: () => Atomics.load(interrupt, 0) === 1,
    write: (text) => write(STDOUT, text),
    complain: showDiagnostics,
  });
  return {
    execute: (line) => ({ repeat: execute(session, line), hasQuit: session.hasQuit }),
    complete: (line) => complete(session, line),
  };
});
