// Finds a home in the tree for the code at each point, which must come in the order of execution.
import type { Ops } from "../ir/assembler.js";
import type { FunctionTree } from "../ir/function-tree.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

export class Splicer {
  private pending: Ops[] = [];
  /** The instruction that `pending` goes ahead of, or the complement of the one that it follows. */
  private home = 0;

  constructor(
    private readonly tree: FunctionTree,
    private readonly code: Code,
  ) {}

  /** An `else` has its guard behind it. */
  isGuarded(index: number): boolean {
    return this.tree.guard(index) !== undefined && this.code.opcode(index) !== OP.else;
  }

  private add(home: number, ops: Ops): void {
    if (home !== this.home) this.flush();
    this.home = home;
    this.pending.push(ops);
  }

  flush(): void {
    const { tree, home, pending } = this;
    if (pending.length === 0) return;
    this.pending = [];
    if (home < 0) tree.after(~home, pending);
    else if (this.isGuarded(home)) tree.beforeGuard(home, pending);
    else tree.before(home, pending);
  }

  /** The results of the instruction ahead of `index` are on the stack. */
  onArrival(index: number, ops: Ops): void {
    if (this.tree.hasAfter(index - 1)) this.add(~(index - 1), ops);
    else this.before(index, ops);
  }

  /** The operands of the instruction are on the stack, unless it is guarded. */
  before(index: number, ops: Ops): void {
    if (!this.hasHome(index)) {
      if (this.tree.hasAfter(index - 1)) return this.add(~(index - 1), ops);
      // A block has no node, and nothing branches to its start, so code ahead of it may as well go inside.
      index = Math.max(index, this.home);
      while (!this.hasHome(index) && this.code.opcode(index) === OP.block) index++;
      if (!this.hasHome(index))
        throw new Error(`instruction ${index} of function ${this.code.fid} has no anchor`);
    }
    this.add(index, ops);
  }

  private hasHome(index: number): boolean {
    return this.tree.hasBefore(index) || this.isGuarded(index);
  }
}
