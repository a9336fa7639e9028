// A run in the terminal: with this process's streams and signals, and its diagnostics shown as they come.
import { run } from "../operations/run/index.js";
import type { RunOptions, RunResult } from "../operations/run/options.js";
import { watchInstrumenting } from "./quick-start.js";
import { abortOnSignals } from "./signals.js";
import { announceReport, makeInputNonBlocking, showDiagnostic } from "./terminal/streams.js";

/** Until the program starts, a signal ends the process as it would any other. */
export async function runInTerminal(options: RunOptions): Promise<RunResult> {
  const controller = new AbortController();
  let release: (() => void) | undefined;
  try {
    return await run({
      ...options,
      stdio: "inherit",
      signal: controller.signal,
      onDiagnostic: showDiagnostic,
      onInstrument: watchInstrumenting,
      onListen: announceReport,
      async onReady(ready) {
        await options.onReady?.(ready);
        makeInputNonBlocking();
        release = abortOnSignals(controller);
      },
    });
  } finally {
    release?.();
  }
}
