// Chooses the counters that become globals. A global is the quickest counter, but needs code that copies it to memory,
// where the report reads it.
import { addGlobal, type Access } from "../codegen/access.js";
import type { Environment } from "../codegen/environment.js";
import type { Ops } from "../ir/assembler.js";
import { IR_TYPE } from "../ir/types.js";
import type { Group } from "./group.js";

/** Engines allow a million globals. */
const MAX_IN_MODULE = { inLoops: 60_000, elsewhere: 40_000 };

/** Wasmtime's compiler tracks each global through each block, so thousands in one function take it minutes. */
const MAX_IN_FUNCTION = 256;

export class CounterGlobals {
  private readonly counters: { readonly global: Access; readonly address: number }[] = [];
  private favoured = new Set<Group>();

  constructor(private readonly environment: Environment) {}

  /** Of one function's groups, those deepest in loops may take a global. */
  offerTo(groups: readonly Group[]): void {
    const byDepth = groups.toSorted((left, right) => right.loopDepth - left.loopDepth);
    this.favoured = new Set(byDepth.slice(0, MAX_IN_FUNCTION));
  }

  /** A global in the place of the group's counter at `address`, if one is to be had. */
  take(group: Group, address: number): Access | undefined {
    const hasRoom = this.counters.length < MAX_IN_MODULE[group.loopDepth > 0 ? "inLoops" : "elsewhere"];
    if (!hasRoom || !this.favoured.has(group)) return undefined;
    const global = addGlobal(this.environment.ir, IR_TYPE.i64);
    this.counters.push({ global, address });
    return global;
  }

  /** Copies the globals to their counters' addresses in memory. */
  publish(): Ops {
    const { asm, linker } = this.environment;
    return this.inBatches(
      "publish_counters",
      this.counters.map(({ global, address }) => [
        asm.i32(0),
        global.get,
        asm.store(linker.coreMemory, "i64", address),
      ]),
    );
  }

  /** Zeroes the globals. whamm_core resets the counters that lie in memory. */
  reset(): Ops {
    const { asm } = this.environment;
    return this.inBatches(
      "reset_counters",
      this.counters.map(({ global }) => [asm.i64(0n), global.set!]),
    );
  }

  private inBatches(label: string, steps: readonly Ops[]): Ops {
    if (steps.length <= MAX_IN_FUNCTION) return steps;
    const { ir } = this.environment;
    return Array.from({ length: Math.ceil(steps.length / MAX_IN_FUNCTION) }, (_, batch) => {
      const body = steps.slice(batch * MAX_IN_FUNCTION, (batch + 1) * MAX_IN_FUNCTION);
      return ir.asm.call(ir.addFunction(`${label}_${batch}`).define(body));
    });
  }
}
