// Ctrl-C, SIGTERM and a time limit stop a run, which then reports.
import type { ProgramThread } from "../thread.js";

const STATUS = { SIGINT: 130, SIGTERM: 143 } as const;
const TIMEOUT_STATUS = 124;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long a program may stay in a call of the system, such as the opening of a FIFO, once it should stop. */
const GRACE_MS = 10_000;

/** `timeout` and npm send a signal both to the process and to its group, so it may come twice within this time. */
export const ECHO_MS = 50;
/** In case such an echo was a second Ctrl-C, the program has only this long to stop. */
const GRACE_AFTER_ECHO_MS = 1000;

/** Returns a function that ends the watch. A second signal finds no handler, and ends the process at once. */
export function stopOnSignals(
  thread: ProgramThread,
  timeout: number | undefined,
  onStuck: () => void,
): () => void {
  const timers: NodeJS.Timeout[] = [];
  const signals = Object.keys(STATUS) as (keyof typeof STATUS)[];
  let isStopping = false;
  function onSignal(signal: keyof typeof STATUS): void {
    if (!isStopping) return stop(STATUS[signal], signal === "SIGINT" ? "Ctrl-C" : signal);
    timers.push(setTimeout(() => process.kill(process.pid, signal), GRACE_AFTER_ECHO_MS));
  }
  const stopListening = (): void => signals.forEach((signal) => process.off(signal, onSignal));
  function release(): void {
    thread.onStart = undefined;
    timers.splice(0).forEach(clearTimeout);
    stopListening();
  }
  function stop(status: number, reason: string): void {
    isStopping = true;
    thread.onStart = undefined;
    timers.splice(0).forEach(clearTimeout);
    timers.push(
      setTimeout(stopListening, ECHO_MS),
      setTimeout(() => thread.hasAnswered || onStuck(), GRACE_MS),
    );
    thread.stop(status, reason);
  }
  for (const signal of signals) process.on(signal, onSignal);
  if (timeout !== undefined) {
    const expire = (): void => stop(TIMEOUT_STATUS, `the time limit of ${timeout} s`);
    thread.onStart = () => timers.push(setTimeout(expire, Math.min(1000 * timeout, LONGEST_TIMER_MS)));
  }
  return release;
}
