// The hook's side of the mailbox.
import fs from "node:fs";
import { join } from "node:path";
import timers from "node:timers";
import { threadId } from "node:worker_threads";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { seal, unseal } from "../../state/envelope.js";
import type { Link, Reply } from "../hook/link.js";
import type { Message } from "../protocol.js";
import { Deno } from "../runtimes/runtime.js";
import {
  EPOCH_FILE,
  fileIdentity,
  INBOX,
  INTACT_FILE,
  isAlive,
  REPLIES,
  SETTINGS_FILE,
  type Settings,
} from "./mailbox-files.js";
import type { WithRealFiles } from "./real-files.js";

// Taken now, since tests replace both files and timers.
const { existsSync, fstatSync, readdirSync, readFileSync, renameSync, unlinkSync, writeFileSync, writeSync } =
  fs;
const { setTimeout } = timers;
const { bigint: nanoseconds } = process.hrtime;

const [LIVE_PERIOD_MS, PERIOD_MS] = [100, 500];
const LONGEST_PAUSE_MS = 20;
/** On a full disk, how many times a message waits for the session to remove earlier ones. */
const MOST_WAITS = 250;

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

const succeeds = (action: () => unknown): boolean => orNothing(() => action() !== false) ?? false;

/** A process may outlive its session. */
export function readSettings(folder: string): Settings | undefined {
  return orNothing(() => JSON.parse(readFileSync(join(folder, SETTINGS_FILE), "utf8")));
}

export type MailboxLink = Omit<Link, "originHintsFor">;

export function mailboxLink(folder: string, settings: Settings, withRealFiles: WithRealFiles): MailboxLink {
  const thread = `${process.pid}-${threadId}-${nanoseconds().toString(36)}`;
  const isShared: boolean[] = [];
  let [count, epoch] = [0, 0];
  let isPosting = false;

  const [inbox, intact, epochFile] = [INBOX, INTACT_FILE, EPOCH_FILE].map((name) => join(folder, name));

  function postFile(message: Message, parts?: readonly Uint8Array[]): string {
    const name = `${thread}.${count}`;
    const [draft, content] = [join(folder, name), seal(message, parts)];
    const deliver = (): void => (writeFileSync(draft, content), renameSync(draft, join(inbox, name)));
    for (let waits = 0; ; waits++) {
      const hasBacklog = waits > 0 && waits < MOST_WAITS && succeeds(() => readdirSync(inbox).length > 0);
      if (succeeds(deliver)) break;
      succeeds(() => unlinkSync(draft));
      if (waits > 0 && !hasBacklog) {
        succeeds(() => unlinkSync(intact));
        throw new Error("the session cannot be reached");
      }
      if (hasBacklog) sleep(LONGEST_PAUSE_MS);
    }
    count++;
    return join(folder, REPLIES, name);
  }

  /** Gives the path of the reply. Throws if the message is lost. */
  function post(message: Message, parts?: readonly Uint8Array[]): string {
    isPosting = true;
    try {
      return withRealFiles(() => postFile(message, parts));
    } finally {
      isPosting = false;
    }
  }

  function takeReply(path: string): Reply | undefined {
    if (!existsSync(path)) return undefined;
    const reply: Reply = unseal(readFileSync(path));
    unlinkSync(path);
    return reply;
  }

  /** Whether the session is still there. Under Deno its process is not looked for, since that needs a permission. */
  const canReply = (): boolean =>
    withRealFiles(() => existsSync(intact)) && (!!Deno || isAlive(settings.pid));

  /** Yields the milliseconds to pause for, until the reply is there. */
  function* awaitReply(request: Message, parts: readonly Uint8Array[]): Generator<number, Reply> {
    const path = post(request, parts);
    for (let tries = 0; ; tries++) {
      const reply = withRealFiles(() => takeReply(path));
      if (reply) return reply;
      if (tries % 50 === 49 && !canReply()) throw new Error("no reply will come");
      yield Math.min(LONGEST_PAUSE_MS, 1 + tries / 50);
    }
  }

  function sharesStream(stream: 1 | 2): boolean {
    return succeeds(
      () => fileIdentity(withRealFiles(() => fstatSync(stream))) === settings.streams[stream - 1],
    );
  }

  return {
    pid: process.pid,
    thread,
    isLive: settings.isLive,
    period: settings.isLive ? LIVE_PERIOD_MS : PERIOD_MS,
    nanoseconds,
    later: (action, milliseconds) => void setTimeout(action, milliseconds).unref(),
    async ask(request, parts) {
      for (const steps = awaitReply(request, parts); ;) {
        const step = steps.next();
        if (step.done) return step.value;
        await new Promise((resolve) => setTimeout(resolve, step.value));
      }
    },
    askAndWait(request, parts) {
      for (const steps = awaitReply(request, parts); ;) {
        const step = steps.next();
        if (step.done) return step.value;
        sleep(step.value);
      }
    },
    tell: (notice, parts) => void succeeds(() => post(notice, parts)),
    isPosting: () => isPosting,
    epoch() {
      // The file is missing until the first reset.
      if (settings.isLive)
        orNothing(() => (epoch = Number(withRealFiles(() => readFileSync(epochFile, "utf8")))));
      return epoch;
    },
    write(stream, bytes) {
      if ((isShared[stream] ??= sharesStream(stream))) writeAll(stream, bytes);
      return isShared[stream];
    },
  };
}
