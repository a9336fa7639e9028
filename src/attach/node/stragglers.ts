// Waits for the command's child processes, which may outlive it: a service ends only once its input closes, and after
// Ctrl-C all end at about the same time.
import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { setTimeout as pause } from "node:timers/promises";
import { orNothing } from "../../diagnostics/or-nothing.js";
import type { Session, ThreadState } from "../session/session.js";
import type { Command } from "./command.js";
import { isAlive } from "./mailbox-files.js";
import type { Mailbox } from "./mailbox.js";

/** How long to wait for a process that has sent all its counts so far, and for one that has not. */
const [IDLE_PATIENCE_MS, BUSY_PATIENCE_MS] = [1500, 5000];

interface Unfinished {
  /** Threads that ended with counts that no snapshot has sent. */
  readonly killed: readonly ThreadState[];
  /** Threads that may go on. */
  readonly alive: readonly ThreadState[];
}

/** In a container, an orphan that has ended may never be reaped. */
function isZombie(pid: number): boolean {
  return /\) Z /.test(orNothing(() => readFileSync(`/proc/${pid}/stat`, "utf8")) ?? "");
}

function unfinishedOf(session: Session): Unfinished {
  const open = [...session.threads.values()].filter(({ hasEnded }) => !hasEnded);
  const alive = open.filter(({ pid }) => isAlive(pid!) && !isZombie(pid!));
  return { alive, killed: open.filter((thread) => thread.running.length > 0 && !alive.includes(thread)) };
}

/** Records what is lost in the session. If the command was told to end, so are the processes that are left. */
export async function awaitStragglers(session: Session, mailbox: Mailbox, command: Command): Promise<void> {
  const start = Date.now();
  const told = new Set<number>();
  for (;;) {
    mailbox.collect();
    const { alive } = unfinishedOf(session);
    const patience = alive.some(({ running }) => running.length > 0) ? BUSY_PATIENCE_MS : IDLE_PATIENCE_MS;
    if ((alive.length === 0 && !command.hasDescendants) || Date.now() - start > patience) break;
    for (const { pid } of command.wasStopped ? alive : []) {
      // It may just have ended.
      if (!told.has(pid!) && told.add(pid!)) orNothing(() => process.kill(pid!, "SIGTERM"));
    }
    await pause(2);
  }
  mailbox.collect();
  const { killed, alive } = unfinishedOf(session);
  for (const thread of killed)
    session.loseThread(thread, "a process or worker was killed before it had sent all that it counted");
  const left = alive.map(({ pid }) => `process ${pid}`);
  if (left.length === 0 && command.hasDescendants) left.push("a process that the command started");
  for (const name of left)
    session.losses.add(`${name} still runs, and the report lacks what it does from now on`);
  if (!mailbox.isIntact)
    session.losses.add(
      `the report is incomplete: the program could not write to ${tmpdir()}, which may be full or have been emptied; TMPDIR names another folder`,
    );
}
