// The process of the user's command, and whether any process that it has started is still there.
import type { ChildProcess, StdioOptions } from "node:child_process";
import { constants } from "node:os";
import type { Readable } from "node:stream";
import spawn from "cross-spawn";
import { afterSeconds } from "../../run/time-limit.js";
import { hookedEnvironment, type Environment } from "./environment.js";
import type { Mailbox } from "./mailbox.js";

const KILL_AFTER_MS = 6000;

export interface CommandOptions {
  readonly words: readonly string[];
  readonly env?: Environment;
  readonly cwd?: string;
  /** The descriptors of this process that are its standard input, output and error. */
  readonly streams: readonly number[];
  /** Descriptors of this process that the command gets under the same numbers, besides the standard streams. */
  readonly descriptors?: readonly number[];
  /** In seconds. Then, or when `signal` aborts, the command gets SIGTERM, and some seconds later SIGKILL. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

export interface CommandEnding {
  /** As a shell would have it. */
  readonly status: number;
  readonly hasTimedOut: boolean;
  /** Why the command could not be started. */
  readonly error?: NodeJS.ErrnoException;
}

export class Command {
  readonly ending: Promise<CommandEnding>;
  /** Whether the time limit or the `AbortSignal` has told it to end. */
  wasStopped = false;
  private child?: ChildProcess;
  private lifeline?: Readable;
  private killTimer?: NodeJS.Timeout;

  constructor(options: CommandOptions, mailbox: Mailbox) {
    this.ending = this.supervise(options, mailbox);
  }

  /** Gives its status. Rejects if it cannot be started. */
  private async run(options: CommandOptions, { places, lifeline }: Mailbox): Promise<number> {
    const { words, env = process.env, cwd, streams, descriptors = [] } = options;
    const [file, ...args] = words;
    const stdio: StdioOptions = Array.from({ length: Math.max(2, lifeline, ...descriptors) + 1 }, (_, at) =>
      at === lifeline ? "pipe" : (streams[at] ?? (descriptors.includes(at) ? at : "ignore")),
    );
    const child = spawn(file, args, { env: hookedEnvironment(env, places, { file, args, cwd }), cwd, stdio });
    this.child = child;
    this.lifeline = (child.stdio?.[lifeline] as Readable | undefined)?.on("error", () => {}).resume();
    return new Promise((resolve, reject) => {
      child.on("error", (error: NodeJS.ErrnoException) => error.syscall !== "kill" && reject(error));
      child.on("exit", (status, cause) => resolve(status ?? 128 + constants.signals[cause!]));
    });
  }

  private async supervise(options: CommandOptions, mailbox: Mailbox): Promise<CommandEnding> {
    const [{ timeout, signal }, { stop }] = [options, this];
    const ending = this.run(options, mailbox).then(
      (status) => ({ status }),
      (error) => ({ status: error.code === "ENOENT" ? 127 : 126, error }),
    );
    let hasTimedOut = false;
    const expire = (): void => ((hasTimedOut = true), stop());
    const timer = timeout === undefined ? undefined : afterSeconds(timeout, expire);
    signal?.addEventListener("abort", stop);
    if (signal?.aborted) stop();
    await ending;
    for (const each of [timer, this.killTimer]) clearTimeout(each);
    signal?.removeEventListener("abort", stop);
    return { ...(await ending), hasTimedOut };
  }

  private readonly stop = (): void => {
    this.wasStopped = true;
    this.kill("SIGTERM");
    this.killTimer ??= setTimeout(() => this.kill("SIGKILL"), KILL_AFTER_MS);
  };

  kill(signal: NodeJS.Signals): void {
    if (this.child?.pid !== undefined) this.child.kill(signal);
  }

  get hasDescendants(): boolean {
    return this.child?.pid !== undefined && this.lifeline?.readable === true;
  }

  close(): void {
    this.lifeline?.destroy();
  }
}
