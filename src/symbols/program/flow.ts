// How control moves through one function, and where its locals are written.
import { entryOf } from "../../state/grouping.js";
import { analyseControl, endOf } from "../../wasm/control.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

export interface Loop {
  /** The indices of its `loop` and of its `end`. */
  readonly start: number;
  readonly end: number;
  /** The branches that lead back to its start. */
  readonly repeats: number[];
}

export class Flow {
  /** In the order of their starts, so outer ones come first. */
  readonly loops: Loop[] = [];
  /** Where each instruction may jump to. */
  private readonly jumps = new Map<number, number[]>();
  /** The `pc`s of the instructions that write each local. */
  private readonly writes = new Map<number, number[]>();

  constructor(readonly code: Code) {
    const control = analyseControl(code, () => false);
    const labels: { target: number; loop?: Loop }[] = [{ target: code.length }];
    for (let index = 0; index < code.length; index++) {
      const opcode = code.opcode(index);
      const { flow } = opcode;
      if (opcode === OP["local.set"] || opcode === OP["local.tee"]) {
        entryOf(this.writes, code.firstIndex(index), () => []).push(code.pcs[index]);
      } else if (flow === "branch" || flow === "leave" || opcode === OP.try_table) {
        const named = [...new Set(code.labels(index))].map((label) => labels.at(-1 - label)!);
        for (const { loop } of named) loop?.repeats.push(index);
        this.jumps.set(
          index,
          named.map(({ target }) => target),
        );
      }
      if (opcode === OP.return || flow === "tailcall") this.jumps.set(index, [code.length]);
      else if (opcode === OP.if) this.jumps.set(index, [control.partner[index] + 1]);
      else if (flow === "arm") this.jumps.set(index, [labels.at(-1)!.target]);
      else if (flow === "close") labels.pop();
      if (flow !== "open") continue;
      const end = endOf(code, control, index);
      const loop = opcode === OP.loop ? { start: index, end, repeats: [] } : undefined;
      if (loop) this.loops.push(loop);
      labels.push({ target: loop ? index + 1 : end + 1, loop });
    }
  }

  /** The instructions that may run next. `code.length` stands for the return to the caller. Throws lead nowhere. */
  successors(index: number): number[] {
    const { flow } = this.code.opcode(index);
    const goesOn = flow !== "leave" && flow !== "tailcall" && flow !== "arm";
    return [...new Set([...(goesOn ? [index + 1] : []), ...(this.jumps.get(index) ?? [])])];
  }

  /** Outermost first. */
  loopsAround(index: number): Loop[] {
    return this.loops.filter(({ start, end }) => start < index && index <= end);
  }

  /** `index`, if each call of the function comes there exactly once, or else the last instruction before it of which that holds. */
  onceInEachCall(index: number): number {
    const isUncertain =
      this.loopsAround(index).length > 0 ||
      [...this.jumps].some(([from, targets]) => from < index && targets.some((target) => target > index));
    if (!isUncertain) return index;
    const [firstJump = index] = this.jumps.keys();
    return Math.min(firstJump, this.loops[0]?.start ?? index);
  }

  firstWrite(local: number): number {
    return this.writes.get(local)?.[0] ?? Infinity;
  }

  /** Whether the instruction `index` lies past the `pc` `low`, and no write between there and `high` can have run since. */
  holdsSince(index: number, local: number, low: number, high: number): boolean {
    const { pcs } = this.code;
    // A later write counts if a loop leads back from it without passing `low`.
    const reach = pcs[this.loopsAround(index).find(({ start }) => pcs[start] >= low)?.end ?? index];
    return (
      pcs[index] >= low && !this.writes.get(local)?.some((pc) => pc >= low && pc < Math.min(reach, high))
    );
  }
}
