// Nothing can interrupt a worker of Bun or Deno, so whoever ends one waits until it has sent a snapshot by itself.
// A worker keeps a file in the mailbox for as long as it has something to send.
import fs from "node:fs";
import { join } from "node:path";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { sleep } from "../node/mailbox-link.js";

// Taken now, since tests replace them.
const { readdirSync, rmSync, writeFileSync } = fs;
const PATIENCE_MS = 1000;
const PAUSE_MS = 5;

export class Unsent {
  private isMarked = false;
  private readonly prefix = `unsent-${process.pid}-`;
  /** The workers for which an earlier wait has timed out. */
  private readonly givenUp = new Set<string>();

  /** `key` is that of this thread, if it is a worker. */
  constructor(
    private readonly folder: string,
    private readonly key?: string,
  ) {}

  mark(hasUnsent: boolean): void {
    if (this.key === undefined || hasUnsent === this.isMarked) return;
    this.isMarked = hasUnsent;
    const path = join(this.folder, this.prefix + this.key);
    // The session may have ended, or the disk be full, which the session reports.
    orNothing(() => (hasUnsent ? writeFileSync(path, "") : rmSync(path)));
  }

  private marks(): string[] {
    const names = orNothing(() => readdirSync(this.folder)) ?? [];
    return names.filter((name) => name.startsWith(this.prefix) && !this.givenUp.has(name));
  }

  /** Waits for the worker with this key, or for all of the process. The session tells of any that stays busy. */
  waitFor(key?: string): void {
    const awaited = (): string[] =>
      this.marks().filter((name) => key === undefined || name === this.prefix + key);
    for (let waited = 0; waited < PATIENCE_MS && awaited().length > 0; waited += PAUSE_MS) sleep(PAUSE_MS);
    for (const name of awaited()) this.givenUp.add(name);
  }
}
