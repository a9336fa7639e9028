// The counters that the sites of a straight-line block share, and the sums that are worked out from them only when the
// variables are read. That step is called settling.
import { kindOf, normalise } from "../codegen/scalars.js";
import type { Environment } from "../codegen/environment.js";
import { constantsKey, type Constant } from "../events/place.js";
import type { MapType } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import type { Cell, Variable } from "../script/tree.js";
import type { Usage } from "../script/usage.js";
import type { CounterGlobals } from "./counter-globals.js";
import type { Frame, Group, Sum } from "./group.js";
import { StackSum } from "./stack-sum.js";
import { TrapMarks } from "./trap-marks.js";

export class Counters {
  /** Whether counts are to be exact in a block that a trap cuts short. */
  readonly isExact: boolean;
  private readonly marks: TrapMarks;
  private readonly sums = new Map<Cell, Map<string, Sum>>();
  /** For each scalar, the address at which deferred additions gather until they are settled. */
  private readonly pending = new Map<Cell, number>();
  private hasDeferredCounters = false;
  /** A frame of the stack tree has room for one sum, so only one map can use it. */
  private stackSum?: StackSum;

  constructor(
    private readonly environment: Environment,
    private readonly usage: Usage,
    readonly globals: CounterGlobals,
  ) {
    this.isExact = !environment.linker.plan.fastCounts;
    this.marks = new TrapMarks(environment);
  }

  canDefer(variable: Variable): boolean {
    return (
      variable.storage === "script" &&
      this.environment.linker.plan.hasCore &&
      this.usage.onlyAccumulates(variable)
    );
  }

  isDeferred(cell: Cell): boolean {
    return this.pending.has(cell) || this.environment.variables.parts.has(cell);
  }

  sum(cell: Cell, key?: readonly Constant[]): Sum {
    if (!this.sums.has(cell)) this.sums.set(cell, new Map());
    const byKey = this.sums.get(cell)!;
    const text = constantsKey(key);
    if (!byKey.has(text))
      byKey.set(text, { cell, key, onlyAccumulates: this.usage.onlyAccumulates(cell.variable) });
    return byKey.get(text)!;
  }

  /** The sum for a map's value at the current stack, unless another map has taken the frames' room. */
  sumAtStack(cell: Cell, stack: Cell): Sum | undefined {
    this.stackSum ??= new StackSum(this.environment, cell, stack);
    return this.stackSum.cell === cell ? this.stackSum : undefined;
  }

  allocate(size: number): number {
    return this.environment.stateImage.allocate(size);
  }

  counterOf(group: Group): number {
    return (group.counter ??= this.allocate(8));
  }

  /** Has `settle` work out the count in each cell of a chain, starting from that of `counter`. */
  countDown(counter: number, cells: number, length: number): void {
    this.environment.stateImage.deferredCounters.addChain(counter, cells, length);
    this.hasDeferredCounters = true;
  }

  /** The address of a count that is a sum of other counters, each times a factor. */
  derive(terms: readonly (readonly [counter: number, factor: bigint])[]): number {
    const { stateImage } = this.environment;
    if (terms.length === 1 && terms[0][1] === 1n) return terms[0][0];
    const address = stateImage.allocate(8);
    const target = stateImage.sumTarget(address);
    for (const [counter, factor] of terms)
      stateImage.deferCounter(counter, [[target, BigInt.asIntN(64, factor)]]);
    this.hasDeferredCounters = true;
    return address;
  }

  /** The sums of the group that need not be updated at once, and can be worked out from its counter later. */
  deferrable({ sums }: Group): Sum[] {
    if (!this.environment.linker.plan.hasCore || sums.size === 0) return [];
    const found: Sum[] = [];
    for (const sum of sums.keys()) if (sum.onlyAccumulates && !sum.stack) found.push(sum);
    return found;
  }

  /** Whether the group has updates that a counter can stand for. */
  needsCounter(group: Group): boolean {
    return group.counts || group.flags || this.deferrable(group).length > 0;
  }

  private defer(group: Group): void {
    const terms = this.deferrable(group).map((sum) => {
      const amount = BigInt.asIntN(64, group.sums.get(sum)!);
      group.sums.delete(sum);
      return [(sum.target ??= this.targetOf(sum)), amount] as const;
    });
    this.environment.stateImage.deferCounter(this.counterOf(group), terms);
    this.hasDeferredCounters ||= terms.length > 0;
  }

  /** Gives the group a counter at `address` that other code keeps up to date. */
  assign(group: Group, address: number): void {
    group.counter = address;
    this.defer(group);
    group.counts = group.flags = false;
  }

  private targetOf({ cell, key }: Sum): number {
    const { stateImage, variables } = this.environment;
    if (key) return stateImage.keyTarget(variables.mapAddress(cell), cell.variable.type as MapType, key);
    this.pending.set(cell, stateImage.allocate(8));
    return stateImage.sumTarget(this.pending.get(cell)!);
  }

  private increment(group: Group, counts: boolean): Ops {
    const { asm, linker } = this.environment;
    const address = this.counterOf(group);
    const plusOne = (value: Ops): Ops => [value, asm.i64(1n), asm.op("i64.add")];
    const global = this.globals.take(group, address);
    if (global) return [counts ? plusOne(global.get) : asm.i64(1n), global.set!];
    const [zero, memory] = [asm.i32(0), linker.coreMemory];
    if (!counts) return [zero, asm.i32(1), asm.store(memory, "i32", address, 1)];
    return [zero, plusOne([zero, asm.load(memory, "i64", address)]), asm.store(memory, "i64", address)];
  }

  private addTo(cell: Cell, amount: Ops): Ops {
    const { asm, variables } = this.environment;
    const { get, set } = variables.access(cell);
    return [get, amount, asm.op(`${kindOf(cell.type)}.add`), normalise(asm, cell.type), set!];
  }

  private addDirectly({ cell, onlyAccumulates }: Sum, amount: bigint): Ops {
    const { ir, variables } = this.environment;
    const constant = ir.asm.number(kindOf(cell.type), amount);
    return onlyAccumulates ? variables.parts.add(cell, constant) : this.addTo(cell, constant);
  }

  /**
   * The code for a whole group. A single sum is added to at once. For several it costs less to bump one deferred
   * counter.
   */
  emit(group: Group, frame: Frame): Ops {
    const deferrable = this.deferrable(group);
    const defers = deferrable.length > (group.counts ? 0 : 1) || deferrable.at(0)?.key !== undefined;
    if (defers) this.defer(group);
    const ops: Ops[] = [];
    if (defers || group.counts || group.flags) ops.push(this.increment(group, defers || group.counts));
    if (group.sums.size > 0) {
      group.sums.forEach((amount, sum) =>
        ops.push(sum instanceof StackSum ? sum.add(frame, amount) : this.addDirectly(sum, amount)),
      );
    }
    for (const marking of group.markings) ops.push(this.marks.emit(marking, frame));
    return ops;
  }

  /** Brings every counter in memory, and every sum, up to date. */
  settle(): Ops {
    const { asm, linker } = this.environment;
    const [zero, memory] = [asm.i32(0), linker.coreMemory];
    return [
      this.marks.recover(),
      this.globals.publish(),
      this.hasDeferredCounters ? linker.core("settle") : [],
      this.stackSum?.settle() ?? [],
      this.environment.variables.tables.settle(this.environment),
      this.environment.variables.parts.settle((cell, amount) => this.addTo(cell, amount)),
      [...this.pending].map(([cell, address]) => [
        this.addTo(cell, [zero, asm.load(memory, kindOf(cell.type), address)]),
        [zero, asm.i64(0n), asm.store(memory, "i64", address)],
      ]),
    ];
  }
}
