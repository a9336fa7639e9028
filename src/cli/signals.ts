// Ctrl-C and SIGTERM stop a program, which then reports.
import { Interruption } from "../operations/stopping.js";

/** `timeout` and npm send a signal both to the process and to its group, so it may come twice within this time. */
export const ECHO_MS = 50;
const STATUS = { SIGINT: 130, SIGTERM: 143 } as const;
/** In case such an echo was a second Ctrl-C, the program has only this long to stop. */
const GRACE_AFTER_ECHO_MS = 1000;

/** Returns a function that ends the watch. A second signal finds no handler, and ends the process at once. */
export function abortOnSignals(controller: AbortController): () => void {
  const signals = Object.keys(STATUS) as (keyof typeof STATUS)[];
  const timers: NodeJS.Timeout[] = [];
  const stopListening = (): void => signals.forEach((signal) => process.off(signal, onSignal));
  function onSignal(signal: keyof typeof STATUS): void {
    if (controller.signal.aborted) {
      timers.push(setTimeout(() => process.kill(process.pid, signal), GRACE_AFTER_ECHO_MS));
      return;
    }
    timers.push(setTimeout(stopListening, ECHO_MS));
    controller.abort(new Interruption(signal === "SIGINT" ? "Ctrl-C" : signal, STATUS[signal]));
  }
  for (const signal of signals) process.on(signal, onSignal);
  return () => {
    timers.forEach(clearTimeout);
    stopListening();
  };
}
