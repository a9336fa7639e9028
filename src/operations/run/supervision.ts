// A run from its start to its outcome, under its caller's signal, a time limit and readers of the live report.
import { addAbortListener } from "node:events";
import { dirname } from "node:path";
import type { Listening } from "../../attach/http/loopback.js";
import type { LiveSource } from "../../attach/live/server.js";
import type { Outcome } from "../../run/program.js";
import { ProgramThread } from "../../run/thread.js";
import { liveRendering, type Description } from "../description.js";
import { interruptionOf, startTimeLimit } from "../stopping.js";
import type { RunOptions } from "./options.js";
import type { PreparedRun } from "./prepared.js";

/** How long a program may stay in a call of the system, such as the opening of a FIFO, once it should stop. */
const GRACE_MS = 10_000;

export type Supervised = Outcome & { readonly isBlocked?: boolean };

async function listen(
  options: RunOptions,
  thread: () => ProgramThread,
  { modules, program }: PreparedRun,
  description: Description,
): Promise<Listening> {
  const { listenLive } = await import("../../attach/live/server.js");
  const read: LiveSource["read"] = async () => ({ rows: await thread().read(), modules });
  const rendering = await liveRendering(options, description, [dirname(program.label)]);
  return listenLive(options.listen!, { read, reset: () => thread().reset() }, rendering);
}

async function outcomeOf(thread: ProgramThread, { signal, timeout }: RunOptions): Promise<Supervised> {
  const limit = new AbortController();
  const stopping = AbortSignal.any(signal ? [signal, limit.signal] : [limit.signal]);
  const timers: NodeJS.Timeout[] = [];
  if (timeout !== undefined) thread.onStart = () => timers.push(startTimeLimit(limit, timeout));
  let listener: Disposable | undefined;
  const blocked = new Promise<Supervised>((resolve) => {
    listener = addAbortListener(stopping, () => {
      const { status, message } = interruptionOf(stopping);
      const giveUp = (): void => resolve({ status, results: [], output: "", isBlocked: true });
      timers.push(setTimeout(() => thread.hasAnswered || giveUp(), GRACE_MS));
      thread.stop(status, message);
    });
  });
  try {
    return await Promise.race([thread.outcome, blocked]);
  } finally {
    listener?.[Symbol.dispose]();
    timers.forEach(clearTimeout);
  }
}

/** `conclude` sees the outcome while the live report is still open, so that its last update has the ending too. */
export async function supervise<Result>(
  prepared: PreparedRun,
  options: RunOptions,
  description: Description,
  conclude: (outcome: Supervised) => Promise<Result>,
): Promise<Result> {
  // Ahead of the run, so that a port that is taken costs none.
  const server =
    options.listen === undefined ? undefined : await listen(options, () => thread, prepared, description);
  const thread: ProgramThread = new ProgramThread(prepared.program, prepared.main);
  try {
    if (server) options.onListen?.(server.url);
    return await conclude(await outcomeOf(thread, options));
  } finally {
    await server?.close();
  }
}
