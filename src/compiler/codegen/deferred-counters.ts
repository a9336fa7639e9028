// Writes the list of deferred counters that src/runtime/deferred-counters.ts reads, in LEB128. Until a 0, each record
// starts with twice its length, plus 1 for a chain, and the signed change of the counter's address. For a deferred
// counter, each term is then the signed change of the target's index, and a factor. A chain has one more change, which
// leads to its cells.
import { entryOf } from "../../state/grouping.js";
import { Writer } from "../../wasm/writer.js";

export type Term = readonly [target: number, factor: bigint];

export class DeferredCounterWriter {
  /** As they lie in the table at `TARGETS_FIELD`. */
  readonly targets: number[] = [];
  count = 0;
  private readonly indexes = new Map<number | string, number>();
  private readonly out = new Writer();
  private counter = 0;
  private lastTarget = 0;

  target(identity: number | string, create: () => number): number {
    return entryOf(this.indexes, identity, () => this.targets.push(create()) - 1);
  }

  private begin(header: number, counter: number): void {
    this.out.unsigned(header).signed(counter - this.counter);
    this.counter = counter;
  }

  /** The count in each of the `length` cells is that ahead of it, less its traps. `counter` is ahead of the first. */
  addChain(counter: number, cells: number, length: number): void {
    this.count++;
    this.begin(2 * length + 1, counter);
    this.out.signed(cells - this.counter);
    this.counter = cells;
  }

  add(counter: number, terms: readonly Term[]): void {
    if (terms.length === 0) return;
    this.count++;
    this.begin(2 * terms.length, counter);
    for (const [target, factor] of terms) {
      this.out.signed(target - this.lastTarget).wide(factor);
      this.lastTarget = target;
    }
  }

  finish(): Uint8Array {
    return this.out.byte(0).finish();
  }
}
