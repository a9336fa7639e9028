// A run from its start to its outcome, under signals, a time limit and readers of the live report.
import type { Listening } from "../../attach/http/loopback.js";
import type { LiveSource } from "../../attach/live/server.js";
import { STDERR, write } from "../../files/descriptors.js";
import { stopOnSignals } from "../../run/interruption/signals.js";
import type { Outcome } from "../../run/program.js";
import { ProgramThread } from "../../run/thread.js";
import type { Supervision } from "../options/supervision.js";
import type { ShownModule } from "../reporting.js";
import { makeInputNonBlocking, warn } from "../terminal/streams.js";

export interface PreparedRun {
  /** Plain data for the thread. */
  readonly program: object;
  /** The thread's file, where the program is no core module. */
  readonly main?: URL;
  /** The originals, for the report. */
  readonly modules: readonly ShownModule[];
}

function giveUp(): void {
  warn("the program does not return from a call of the system, so there is no report");
  process.kill(process.pid, "SIGTERM");
}

/** Ahead of the run, so that a port that is taken costs none. */
async function listen(
  port: number,
  thread: () => ProgramThread,
  modules: readonly ShownModule[],
): Promise<Listening> {
  const { listenLive } = await import("../../attach/live/server.js");
  const read: LiveSource["read"] = async () => ({ rows: await thread().read(), modules });
  const server = await listenLive(port, { read, reset: () => thread().reset() });
  write(STDERR, `the report is at ${server.url}\n`);
  return server;
}

export async function supervise(
  { program, main, modules }: PreparedRun,
  { timeout, port }: Supervision,
): Promise<Outcome> {
  const server = port === undefined ? undefined : await listen(port, () => thread, modules);
  makeInputNonBlocking();
  const thread: ProgramThread = new ProgramThread(program, main);
  const release = stopOnSignals(thread, timeout, giveUp);
  try {
    return await thread.outcome;
  } finally {
    release();
    await server?.close();
  }
}
