// Passes the signals that this process gets on to a command, as if we were not in between.
import { spawn, type ChildProcess } from "node:child_process";

const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR2"] as const;
const WITNESS_MS = 100;

/**
 * Ctrl-C goes to the whole group of processes, so passing it on would deliver it twice. Node does not tell who sent
 * a signal, but an idle process of our group dies of one that went to all.
 */
class Witness {
  private process = this.start();
  /** When each signal last ended it. */
  private readonly deaths = new Map<string, number>();

  private start(): ChildProcess {
    const started = spawn("/bin/sh", ["-c", "ulimit -c 0; read _"], { stdio: ["pipe", "ignore", "ignore"] });
    return started.on("error", () => {}).on("exit", (_, signal) => this.onExit(signal));
  }

  private onExit(signal: string | null): void {
    if (signal === null || this.process.killed) return;
    this.deaths.set(signal, performance.now());
    this.process = this.start();
  }

  async wentToAll(signal: string): Promise<boolean> {
    const time = performance.now();
    await new Promise((resolve) => setTimeout(() => setImmediate(resolve), WITNESS_MS).unref());
    return (this.deaths.get(signal) ?? -Infinity) > time - WITNESS_MS;
  }

  dismiss(): void {
    this.process.kill("SIGKILL");
    this.process.unref();
  }
}

/** Catches signals from now on, since they must not end this process while its command runs. */
export class SignalForwarder {
  private command?: { readonly send: (signal: NodeJS.Signals) => void; readonly witness?: Witness };
  /** Those that came before the command was there. */
  private readonly early: NodeJS.Signals[] = [];

  constructor() {
    for (const signal of FORWARDED) process.on(signal, this.forward);
  }

  private readonly forward = async (signal: NodeJS.Signals): Promise<void> => {
    const { command } = this;
    if (!command) this.early.push(signal);
    else if (command.witness && !(await command.witness.wentToAll(signal))) command.send(signal);
  };

  /** The witness must not be older than the command, or it would vouch for a signal that the command never got. */
  forwardTo(send: (signal: NodeJS.Signals) => void): void {
    // A console of Windows tells all its processes.
    this.command = { send, witness: process.platform === "win32" ? undefined : new Witness() };
    for (const signal of this.early) send(signal);
  }

  close(): void {
    this.command?.witness?.dismiss();
    for (const signal of FORWARDED) process.off(signal, this.forward);
  }
}
