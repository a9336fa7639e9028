// A run from its start to its outcome, under signals, a time limit and readers of the live report.
import type { InferredOptionTypes } from "yargs";
import type { Listening } from "../../attach/http/loopback.js";
import type { LiveSource } from "../../attach/live/server.js";
import { stopOnSignals } from "../../run/interruption/signals.js";
import type { Outcome } from "../../run/program.js";
import { ProgramThread } from "../../run/thread.js";
import { parsePort } from "../options/attach-options.js";
import { ONE } from "../options/option-kinds.js";
import { UsageError } from "../options/usage-error.js";
import type { ShownModule } from "../reporting.js";
import { makeInputNonBlocking, STDERR, warn, write } from "../terminal/streams.js";

export const SUPERVISION_OPTIONS = {
  timeout: { ...ONE, describe: "Ends the program after so many seconds, and reports" },
  listen: { ...ONE, describe: "Shows the report on this port while the program runs" },
} as const;

export interface Supervision {
  /** In seconds. */
  readonly timeout?: number;
  readonly port?: number;
}

export interface PreparedRun {
  /** Plain data for the thread. */
  readonly program: object;
  /** The thread's file, where the program is no core module. */
  readonly main?: URL;
  /** The originals, for the report. */
  readonly modules: readonly ShownModule[];
}

export function supervision({
  timeout,
  listen,
}: InferredOptionTypes<typeof SUPERVISION_OPTIONS>): Supervision {
  if (timeout !== undefined && !(/^\d*\.?\d+$/.test(timeout) && Number(timeout) > 0))
    throw new UsageError(`--timeout takes a number of seconds, not \`${timeout}\``, "as in --timeout 2.5");
  return {
    timeout: timeout === undefined ? undefined : Number(timeout),
    port: listen === undefined ? undefined : parsePort(listen, "--listen"),
  };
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
