// The hook's side of the mailbox.
import fs from "node:fs";
import { join } from "node:path";
import timers from "node:timers";
import { threadId } from "node:worker_threads";
import { seal, unseal } from "../envelope.js";
import type { Link, Reply } from "../hook/link.js";
import type { Message } from "../protocol.js";
import { EPOCH_FILE, fileIdentity, INBOX, isAlive, REPLIES, type Settings } from "./mailbox-files.js";

// Taken now, since tests replace both files and timers.
const { existsSync, fstatSync, readFileSync, renameSync, unlinkSync, writeFileSync, writeSync } = fs;
const { setTimeout } = timers;
const { bigint: nanoseconds } = process.hrtime;

const [LIVE_PERIOD_MS, PERIOD_MS] = [100, 500];
const LONGEST_PAUSE_MS = 20;

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function writeAll(stream: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(stream, bytes, written);
    } catch (error) {
      // A closed output must not stop the program.
      if ((error as { code?: string }).code !== "EAGAIN") return;
      sleep(1);
    }
  }
}

export type MailboxLink = Omit<Link, "cluesTo">;

export function mailboxLink(folder: string, settings: Settings): MailboxLink {
  const thread = `${process.pid}-${threadId}-${nanoseconds().toString(36)}`;
  const isShared: boolean[] = [];
  let [count, epoch] = [0, 0];

  function post(message: Message, parts?: readonly Uint8Array[]): string {
    const name = `${thread}.${count}`;
    writeFileSync(join(folder, name), seal(message, parts));
    renameSync(join(folder, name), join(folder, INBOX, name));
    count++;
    return join(folder, REPLIES, name);
  }

  /** Yields the milliseconds to pause for, until the reply is there. */
  function* awaitReply(path: string): Generator<number, Reply> {
    for (let tries = 0; !existsSync(path); tries++) {
      if (tries % 50 === 49 && !(existsSync(folder) && isAlive(settings.pid)))
        throw new Error("whamm has ended");
      yield Math.min(LONGEST_PAUSE_MS, 1 + tries / 50);
    }
    const reply: Reply = unseal(readFileSync(path));
    unlinkSync(path);
    return reply;
  }

  function sharesStream(stream: 1 | 2): boolean {
    try {
      return fileIdentity(fstatSync(stream)) === settings.streams[stream - 1];
    } catch {
      return false;
    }
  }

  return {
    pid: process.pid,
    thread,
    isLive: settings.isLive,
    period: settings.isLive ? LIVE_PERIOD_MS : PERIOD_MS,
    nanoseconds,
    later: (action, milliseconds) => void setTimeout(action, milliseconds).unref(),
    async ask(request, parts) {
      for (const steps = awaitReply(post(request, parts)); ;) {
        const step = steps.next();
        if (step.done) return step.value;
        await new Promise((resolve) => setTimeout(resolve, step.value));
      }
    },
    askAndWait(request, parts) {
      for (const steps = awaitReply(post(request, parts)); ;) {
        const step = steps.next();
        if (step.done) return step.value;
        sleep(step.value);
      }
    },
    tell(notice, parts) {
      try {
        post(notice, parts);
      } catch {
        // The session has ended, or else it will see that this thread never said its last.
      }
    },
    epoch() {
      try {
        if (settings.isLive) epoch = Number(readFileSync(join(folder, EPOCH_FILE), "utf8"));
      } catch {
        // There has been no reset.
      }
      return epoch;
    },
    write(stream, bytes) {
      if ((isShared[stream] ??= sharesStream(stream))) writeAll(stream, bytes);
      return isShared[stream];
    },
  };
}
