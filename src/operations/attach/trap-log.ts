// The reasons of the traps that scripts raise in another host's modules. That host may catch them, and go on.
import type { TrappedModule } from "../../run/trap-description.js";
import type { OperationLog } from "../options.js";

const MOST_SHOWN = 10;

export class TrapLog {
  private readonly shown = new Set<string>();
  private others = 0;
  private written: Promise<unknown> = Promise.resolve();

  constructor(private readonly log: OperationLog) {}

  add(reason: string, module: TrappedModule): void {
    if (this.shown.has(reason) || this.shown.size >= MOST_SHOWN) return void this.others++;
    this.shown.add(reason);
    this.written = this.written.then(async () => {
      const { describeTrap } = await import("../../run/trap-description.js");
      this.log.add([describeTrap({ kind: "script", reason, frames: [] }, module)]);
    });
  }

  async close(): Promise<void> {
    await this.written;
    if (this.others > 0)
      this.log.warn(`the script stopped ${this.others} more ${this.others === 1 ? "call" : "calls"}`);
  }
}
