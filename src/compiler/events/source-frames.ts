// The frames that `inline_stack` and `line_stack` have besides functions. They are numbered on from the last `fid`.
import { entryOf } from "../../state/grouping.js";
import { memoised } from "../../symbols/memoised.js";
import { frameText, sourceFramesAt } from "../../symbols/source-frames.js";
import type { Scope } from "../../symbols/dwarf/index.js";
import { sourceNameOf } from "../../symbols/source-functions.js";
import type { Application, Place } from "./place.js";
import { nameInScripts } from "./script-names.js";

/** No stack has this address. */
const NO_STACK = 0xffffffff;

class FrameTable {
  readonly numbers = new Map<string, number>();
  private readonly chains = new Map<string, Uint8Array>();
  private readonly inlined = new WeakMap<Scope, number>();

  constructor(private readonly app: Application) {}

  private numberOf(name: string): number {
    return entryOf(this.numbers, name, () => this.app.module.functions.length + this.numbers.size);
  }

  /** As runtime/source-stacks.ts reads it. The state image stores each array only once. */
  private chain(frames: readonly number[]): Uint8Array {
    const create = (): Uint8Array =>
      new Uint8Array(Uint32Array.of(NO_STACK, 0, frames.length, ...frames).buffer);
    return entryOf(this.chains, frames.join(), create);
  }

  inlineChain(fid: number, pc: number): Uint8Array {
    const frames = (this.app.lines?.debugInfo()?.inlinedAt(fid, pc) ?? []).map((scope) =>
      entryOf(this.inlined, scope, () => this.numberOf(sourceNameOf(scope.declaration) ?? "(inlined)")),
    );
    return this.chain([fid, ...frames]);
  }

  lineChain(fid: number, pc?: number): Uint8Array {
    const frames = sourceFramesAt(this.app.module, this.app.lines, fid, pc);
    return this.chain(frames.map((frame) => this.numberOf(frameText(frame))));
  }
}

const tableOf = memoised((app: Application) => new FrameTable(app), new WeakMap());

export const inlineChainAt = ({ app, code, index }: Place): Uint8Array =>
  tableOf(app).inlineChain(code.fid, code.pcs[index]);

export const lineChainAt = ({ app, event, code, index }: Place): Uint8Array =>
  tableOf(app).lineChain(code.fid, event.package === "func" ? undefined : code.pcs[index]);

/** By the number of a frame. Ask once all sites are matched. */
export function frameNames(app: Application): string[] {
  return [...app.module.functions.map((_, fid) => nameInScripts(app, fid)), ...tableOf(app).numbers.keys()];
}
