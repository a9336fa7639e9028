// The session's side of the mailbox.
import { spawn, type ChildProcess } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import { USER_CACHE } from "../../cache/store.js";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { NODE_HOOK } from "../files.js";
import type { HookPlaces } from "./environment.js";
import { LAUNCHERS } from "./launcher.js";
import { lifelineDescriptor } from "./lifeline.js";
import * as files from "./mailbox-files.js";

/** In case the system does not announce a change to the folder. */
const POLL_MS = 50;

/** Gives the reply, if the message is a request. */
export type Receiver = (message: Uint8Array) => Promise<Uint8Array> | undefined;

/**
 * A process that removes the folder if this one dies first, even of SIGKILL. That also stops the hooks from writing.
 * On Windows the command dies with us, and only the folder stays.
 */
function startCleaner(folder: string): ChildProcess | undefined {
  if (process.platform === "win32") return undefined;
  const script = 'read _; mv "$0" "$0.gone" && rm -rf "$0.gone"';
  const cleaner = spawn("/bin/sh", ["-c", script, folder], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
    cwd: "/",
  });
  cleaner.on("error", () => {}).unref();
  return cleaner;
}

export class Mailbox {
  readonly places: HookPlaces;
  readonly lifeline = lifelineDescriptor();
  private readonly folder!: string;
  private readonly inbox: string;
  /**
   * For each thread, the number of its next message. A listing of the folder may show a message and miss the one before
   * it.
   */
  private readonly nextNumbers = new Map<string, number>();
  private receive?: Receiver;
  private timer?: NodeJS.Timeout;
  private watcher?: fs.FSWatcher;
  private readonly cleaner?: ChildProcess;

  constructor(
    modes: Pick<files.Settings, "isLive" | "isRecording">,
    /** The descriptors of the command's standard output and error. */
    outputs: readonly number[],
  ) {
    const launchers = join(USER_CACHE, LAUNCHERS);
    const streams = outputs.map((stream) => files.fileIdentity(fs.fstatSync(stream)));
    const settings: files.Settings = {
      pid: process.pid,
      ...modes,
      streams,
      launchers,
      lifeline: this.lifeline,
    };
    try {
      this.folder = fs.mkdtempSync(resolve(tmpdir(), "whamm-"));
      this.cleaner = startCleaner(this.folder);
      for (const name of [files.INBOX, files.REPLIES]) fs.mkdirSync(join(this.folder, name));
      this.put(files.SETTINGS_FILE, JSON.stringify(settings));
      this.put(files.INTACT_FILE, "");
    } catch (error) {
      this.close();
      fail(
        `cannot make a temporary folder: ${messageOf(error)}`,
        "set TMPDIR to a folder that you may write to, and that has room",
      );
    }
    this.places = { folder: this.folder, hookPath: NODE_HOOK, launchers };
    this.inbox = join(this.folder, files.INBOX);
  }

  /** Messages wait until this is called. */
  deliverTo(receive: Receiver): void {
    this.receive = receive;
    this.timer = setInterval(() => this.collect(), POLL_MS);
    // The system may have run out of watches.
    this.watcher = orNothing(() => fs.watch(this.inbox, () => this.collect()).on("error", () => {}));
    this.collect();
  }

  /** False once a message or a reply has been lost. */
  get isIntact(): boolean {
    return fs.existsSync(join(this.folder, files.INTACT_FILE));
  }

  private put(name: string, content: string | Uint8Array): void {
    const draft = join(this.folder, "draft");
    fs.writeFileSync(draft, content);
    fs.renameSync(draft, join(this.folder, name));
  }

  private reply(name: string, content: Uint8Array): void {
    try {
      this.put(join(files.REPLIES, name), content);
    } catch {
      // The hook then stops waiting, and runs the module as it is.
      for (const file of ["draft", files.INTACT_FILE]) fs.rmSync(join(this.folder, file), { force: true });
    }
  }

  collect(): void {
    if (!this.receive) return;
    // The program may have emptied the temporary folder, also in the middle of this.
    const names = new Set(orNothing(() => fs.readdirSync(this.inbox)));
    for (const thread of new Set([...names].map((name) => name.split(".")[0]))) {
      for (let number = this.nextNumbers.get(thread) ?? 0; names.has(`${thread}.${number}`); number++) {
        const name = `${thread}.${number}`;
        const message = orNothing(() => fs.readFileSync(join(this.inbox, name)));
        orNothing(() => fs.unlinkSync(join(this.inbox, name)));
        if (!message) return fs.rmSync(join(this.folder, files.INTACT_FILE), { force: true });
        this.nextNumbers.set(thread, number + 1);
        void this.receive(message)?.then((content) => this.reply(name, content));
      }
    }
  }

  announce(epoch: number): void {
    this.put(files.EPOCH_FILE, String(epoch));
  }

  close(): void {
    clearInterval(this.timer);
    this.watcher?.close();
    if (this.folder) fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    this.cleaner?.kill("SIGKILL");
  }
}
