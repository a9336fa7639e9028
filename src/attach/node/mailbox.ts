// The session's side of the mailbox.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import { seal } from "../envelope.js";
import * as files from "./mailbox-files.js";

/** In case a change to the folder is not announced. */
const POLL_MS = 50;

/** Gives the reply, if the message is a request. */
export type Receiver = (message: Uint8Array) => Promise<Uint8Array> | undefined;

function makeFolder(): string {
  try {
    return fs.mkdtempSync(join(tmpdir(), "whamm-"));
  } catch (error) {
    fail(
      `cannot make a temporary folder: ${messageOf(error)}`,
      "set TMPDIR to a folder that you may write to",
    );
  }
}

export class Mailbox {
  readonly folder = makeFolder();
  private readonly inbox: string;
  /** By thread. A listing may show a message and miss the one before it. */
  private readonly nextNumbers = new Map<string, number>();
  private readonly timer = setInterval(() => this.collect(), POLL_MS);
  private readonly watcher?: fs.FSWatcher;

  constructor(
    private readonly receive: Receiver,
    modes: Pick<files.Settings, "isLive" | "isRecording">,
  ) {
    this.inbox = join(this.folder, files.INBOX);
    for (const name of [files.INBOX, files.REPLIES]) fs.mkdirSync(join(this.folder, name));
    const streams = [1, 2].map((stream) => files.fileIdentity(fs.fstatSync(stream)));
    const settings: files.Settings = { pid: process.pid, ...modes, streams };
    this.put(files.SETTINGS_FILE, JSON.stringify(settings));
    try {
      this.watcher = fs.watch(this.inbox, () => this.collect()).on("error", () => {});
    } catch {
      // The system has run out of watches.
    }
  }

  private put(name: string, content: string | Uint8Array): void {
    const draft = join(this.folder, "draft");
    fs.writeFileSync(draft, content);
    fs.renameSync(draft, join(this.folder, name));
  }

  private reply(name: string, content: Uint8Array): void {
    // On a full disk a short answer may still fit, and the module then runs as it is.
    for (const answer of [content, seal({})]) {
      try {
        return this.put(join(files.REPLIES, name), answer);
      } catch {
        continue;
      }
    }
  }

  private list(): string[] {
    try {
      return fs.readdirSync(this.inbox);
    } catch {
      // The program has emptied the temporary folder.
      return [];
    }
  }

  collect(): void {
    const names = new Set(this.list());
    for (const thread of new Set([...names].map((name) => name.split(".")[0]))) {
      for (let number = this.nextNumbers.get(thread) ?? 0; names.has(`${thread}.${number}`); number++) {
        const name = `${thread}.${number}`;
        const message = fs.readFileSync(join(this.inbox, name));
        fs.unlinkSync(join(this.inbox, name));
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
    fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
