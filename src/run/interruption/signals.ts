// Ctrl-C, SIGTERM and a time limit stop a run, which then reports.
import type { ProgramThread } from "../thread.js";

const STATUS = { SIGINT: 130, SIGTERM: 143 } as const;
const TIMEOUT_STATUS = 124;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** How long a program may stay in a call of the system, such as the opening of a FIFO, once it should stop. */
const GRACE_MS = 10_000;

/** Returns a function that ends the watch. A second signal finds no handler, and ends the process at once. */
export function stopOnSignals(
  thread: ProgramThread,
  timeout: number | undefined,
  onStuck: () => void,
): () => void {
  let timer: NodeJS.Timeout | undefined;
  const handlers = Object.entries(STATUS).map(
    ([signal, status]) => [signal, () => stop(status, signal === "SIGINT" ? "Ctrl-C" : signal)] as const,
  );
  function release(): void {
    thread.onStart = undefined;
    clearTimeout(timer);
    for (const [signal, handler] of handlers) process.off(signal, handler);
  }
  function stop(status: number, reason: string): void {
    release();
    timer = setTimeout(() => thread.hasAnswered || onStuck(), GRACE_MS);
    thread.stop(status, reason);
  }
  for (const [signal, handler] of handlers) process.on(signal, handler);
  if (timeout !== undefined) {
    const expire = (): void => stop(TIMEOUT_STATUS, `the time limit of ${timeout} s`);
    thread.onStart = () => (timer = setTimeout(expire, Math.min(1000 * timeout, LONGEST_TIMER_MS)));
  }
  return release;
}
