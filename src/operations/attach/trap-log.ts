// The traps in another host's modules: those of scripts, which that host may catch, and those that end a thread.
import type { TrapNotice } from "../../attach/protocol.js";
import type { Catalog } from "../../attach/session/catalog.js";
import { plural } from "../../diagnostics/plural.js";
import type { OperationLog } from "../options.js";

const MOST_SHOWN = 10;

export class TrapLog {
  private readonly shown = new Set<string>();
  private others = 0;
  private written: Promise<unknown> = Promise.resolve();

  constructor(private readonly log: OperationLog) {}

  add(notice: TrapNotice, catalog: Catalog): void {
    const { reason, isUncaught } = notice;
    if (!isUncaught && (this.shown.has(reason) || this.shown.size >= MOST_SHOWN)) return void this.others++;
    this.shown.add(reason);
    this.written = this.written.then(async () => {
      const { explainTrap } = await import("./trap-stack.js");
      const explanation = await explainTrap(notice, catalog);
      if (explanation) this.log.add([explanation]);
    });
  }

  async close(): Promise<void> {
    await this.written;
    if (this.others > 0)
      this.log.warn(`the script stopped ${this.others} more ${plural(this.others, "call")}`);
  }
}
