// Runs the user's command as if we were not in between: with our streams, and with the signals that we get.
import type { ChildProcess } from "node:child_process";
import { constants } from "node:os";
import spawn from "cross-spawn";

const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR2"] as const;
const WITNESS_MS = 100;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const KILL_AFTER_MS = 6000;

export interface CommandEnding {
  /** As a shell would have it. */
  readonly status: number;
  readonly hasTimedOut: boolean;
  /** Why the command could not be started. */
  readonly error?: NodeJS.ErrnoException;
}

/**
 * Ctrl-C goes to the whole group of processes, so passing it on would deliver it twice. Node does not tell who sent
 * a signal, but an idle process of our group dies of one that went to all.
 */
class Witness {
  private process = this.start();
  private lastDeath = -Infinity;

  private start(): ChildProcess {
    const started = spawn("/bin/sh", ["-c", "ulimit -c 0; read _"], { stdio: ["pipe", "ignore", "ignore"] });
    return started.on("error", () => {}).on("exit", (_, signal) => this.onExit(signal));
  }

  private onExit(signal: string | null): void {
    if (signal === null || this.process.killed) return;
    this.lastDeath = performance.now();
    this.process = this.start();
  }

  async wentToAll(): Promise<boolean> {
    const time = performance.now();
    await new Promise((resolve) => setTimeout(() => setImmediate(resolve), WITNESS_MS).unref());
    return this.lastDeath > time - WITNESS_MS;
  }

  dismiss(): void {
    this.process.kill("SIGKILL");
    this.process.unref();
  }
}

export async function runCommand(
  words: readonly string[],
  env: NodeJS.ProcessEnv,
  timeoutSeconds?: number,
): Promise<CommandEnding> {
  // A console of Windows tells all its processes.
  let witness: Witness | undefined = undefined;
  const forward = async (signal: NodeJS.Signals): Promise<void> => {
    if (witness && !(await witness.wentToAll())) child.kill(signal);
  };
  for (const signal of FORWARDED) process.on(signal, forward);
  const child = spawn(words[0], words.slice(1), { env, stdio: "inherit" });
  if (process.platform !== "win32") witness = new Witness();

  let hasTimedOut = false;
  const expire = (): void => {
    hasTimedOut = child.kill("SIGTERM");
    timer = setTimeout(() => child.kill("SIGKILL"), KILL_AFTER_MS);
  };
  let timer =
    timeoutSeconds === undefined
      ? undefined
      : setTimeout(expire, Math.min(1000 * timeoutSeconds, LONGEST_TIMER_MS));
  const ending = await new Promise<Omit<CommandEnding, "hasTimedOut">>((resolve) => {
    child.on("error", (error: NodeJS.ErrnoException) => {
      if (child.pid === undefined) resolve({ status: error.code === "ENOENT" ? 127 : 126, error });
    });
    child.on("exit", (status, signal) => resolve({ status: status ?? 128 + constants.signals[signal!] }));
  });
  clearTimeout(timer);
  witness?.dismiss();
  for (const signal of FORWARDED) process.off(signal, forward);
  return { ...ending, hasTimedOut };
}
