// Speeds up `map[stack] += n`. The additions gather in the stack's node of the stack tree, its frame, until `settle`
// moves them to the map.
import { addGlobal, type Access } from "../codegen/access.js";
import type { Environment } from "../codegen/environment.js";
import { bitsOf, leavesOf, type MapType } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import { IR_TYPE } from "../ir/types.js";
import { FRAME_SUM_COUNT, FRAME_SUMS } from "../../state/abi.js";
import { entryOf } from "../../state/grouping.js";
import type { Cell } from "../script/tree.js";
import type { Frame, Sum } from "./group.js";

/** Adds to one of the parts of a frame's sum. `stack` is evaluated twice. */
export function addToFrame({ asm, linker }: Environment, stack: Ops, amount: Ops, part = 0): Ops {
  const offset = FRAME_SUMS + 8 * part;
  const sum = [stack, asm.load(linker.coreMemory, "i64", offset), amount, asm.op("i64.add")];
  return [stack, sum, asm.store(linker.coreMemory, "i64", offset)];
}

/**
 * Functions share this many gatherers, by `fid`. A function that has one to itself, and the same stack as last time,
 * touches only globals.
 */
const GATHERERS = 1024;

/**
 * For when the probes' memory is in a side module, where each access is a call. A global gathers the additions, and is
 * added to the frame when the stack changes.
 */
class Gatherer {
  private readonly stack: Access;
  private readonly gathered: Access;
  /** Takes the next stack as its operand. */
  readonly changeStack: Ops;

  constructor(private readonly environment: Environment) {
    const { ir, asm } = environment;
    const [stack, gathered] = [addGlobal(ir, IR_TYPE.i32), addGlobal(ir, IR_TYPE.i64)];
    const fn = ir.addFunction("whamm:change-stack", { params: [IR_TYPE.i32] });
    const empty = [addToFrame(environment, stack.get, gathered.get), asm.i64(0n), gathered.set!];
    [this.stack, this.gathered] = [stack, gathered];
    this.changeStack = asm.call(fn.define([empty, asm.get(0), stack.set!]));
  }

  add(stack: Ops, amount: Ops): Ops {
    const { asm } = this.environment;
    return [
      [stack, this.stack.get, asm.op("i32.ne"), asm.if([stack, this.changeStack])],
      [this.gathered.get, amount, asm.op("i64.add"), this.gathered.set!],
    ];
  }
}

export class StackSum implements Sum {
  readonly onlyAccumulates = true;
  private readonly gatherers = new Map<number, Gatherer>();
  private turn = 0;

  constructor(
    private readonly environment: Environment,
    readonly cell: Cell,
    readonly stack: Cell,
  ) {}

  add(frame: Frame, amount: bigint): Ops {
    const { environment } = this;
    const { asm } = environment;
    const stack = asm.get(frame.localOf(this.stack));
    if (environment.linker.plan.movesMemories) {
      const gatherer = entryOf(this.gatherers, frame.code.fid % GATHERERS, () => new Gatherer(environment));
      return gatherer.add(stack, asm.i64(amount));
    }
    // A processor must finish one addition to an address before the next, so neighbouring sites use different parts of
    // the sum.
    return addToFrame(environment, stack, asm.i64(amount), this.turn++ % FRAME_SUM_COUNT);
  }

  settle(): Ops {
    const { ir, linker, variables } = this.environment;
    const isWide = bitsOf(leavesOf((this.cell.variable.type as MapType).value)[0]) === 64;
    return [
      [...this.gatherers.values()].map(({ changeStack }) => [ir.asm.i32(0), changeStack]),
      [variables.access(this.cell).get, ir.asm.i32(Number(isWide)), linker.core("settle_stacks")],
    ];
  }
}
