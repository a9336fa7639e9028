// `realloc` and `memalign` where they have no name, or an optimiser has put them inside the program's own functions.
// Both call `malloc`, so they are found from those calls, and told by what they do with a block's header.
import { OP } from "../../../wasm/opcodes/index.js";
import {
  alternativesOf,
  isAt,
  partsOf,
  type Source,
  type Step,
  type Value,
  type ValueFlow,
} from "../../../wasm/value-flow.js";
import { addressOf, calleeOf, isCall, type CodeIndex } from "./code-index.js";
import { allocates, frees, type Entries } from "./entry.js";

/** What the bookkeeping does at an instruction. */
export interface Mark {
  /** The instruction's result is the request's block or size, less this much. */
  block?: number;
  size?: number;
  /** The request's size, where that is a constant. */
  fixedSize?: number;
  /** Whether the request's size is known, where this call makes a block for it. */
  hasSize?: boolean;
  /**
   * `realloc` tries to `resize` the block in its place. Otherwise it calls `malloc` to `move` it, and `free` to
   * `release` the old one. `memalign` calls `malloc` to `reserve` more than it needs, and then goes on to `align`.
   */
  action?: "resize" | "move" | "release" | "reserve" | "align";
}

/** What dlmalloc adds to a size before it rounds it, by the mask that rounds. */
const ROUNDINGS = new Map([
  [-8, 11],
  [-16, 19],
]);
/** The same of emmalloc. */
const EMMALLOC_ROUNDING = new Map([[-4, 3]]);
/** From a block to its header, and to the start of its chunk, by which dlmalloc's own functions know it. */
const [HEADER, CHUNK] = [-4, -8];

/** The size that was rounded to give this value, in at most so many steps. */
function unrounded(value: Value, roundings: ReadonlyMap<number, number>, steps: number): Value | undefined {
  for (const { source } of partsOf(value, steps)) {
    const [sum, mask] = source?.opcode === OP["i32.and"] ? source.inputs : [];
    const added = mask && !mask.source ? roundings.get(mask.offset) : undefined;
    if (added && sum.offset >= added) return { source: sum.source, offset: sum.offset - added };
  }
}

const reads =
  ({ source }: Value) =>
  (step: Step): boolean =>
    step.opcode.category === "local" && step.result?.source === source && source !== undefined;

export class InlinedRequests {
  /** By the instructions' indices. */
  readonly marks = new Map<number, Mark>();
  /** The instructions at which a `realloc` may not have its answer yet. */
  readonly underWay = new Set<number>();

  /** The steps that copy memory, by the sources of their destinations. */
  private readonly copies = new Map<Source | undefined, Step>();
  /** The sources of the pointers ahead of which the function writes. */
  private readonly written = new Set<Source | undefined>();

  constructor(
    private readonly flow: ValueFlow,
    private readonly entries: Entries,
    private readonly functions: CodeIndex,
  ) {
    for (const step of flow.steps) {
      const address = step.opcode.writes ? addressOf(step) : undefined;
      if (address?.offset === HEADER) this.written.add(address.source);
      const [chunk] = step.operands;
      if (this.callsAccessor(step.index) && !step.result && chunk?.offset === CHUNK)
        this.written.add(chunk.source);
      if (step.opcode !== OP["memory.copy"] && !(isCall(step) && step.operands.length === 3)) continue;
      for (const { source, offset } of alternativesOf(step.operands[0]))
        if (offset === 0 && !this.copies.has(source)) this.copies.set(source, step);
    }
    for (const call of flow.steps) {
      const entry = entries.get(calleeOf(call) ?? -1);
      if (!entry || !allocates(entry) || entry.parts.includes("block") || !call.result) continue;
      const size = call.operands[entry.parts.indexOf("size")];
      if (!this.findMemalign(call, size)) this.findRealloc(call, size);
    }
  }

  private callsAccessor(index: number): boolean {
    const { code } = this.flow;
    return code.opcode(index) === OP.call && this.functions.isAccessor(code.firstIndex(index));
  }

  private mark({ index }: Step, mark: Mark): void {
    this.marks.set(index, { ...this.marks.get(index), ...mark });
  }

  private capture(read: Step, part: "block" | "size", value: Value): void {
    this.mark(read, { [part]: value.offset - read.result!.offset });
  }

  /** It tests whether the block happens to be aligned, and writes its header when it gives the rest back. */
  private findMemalign(call: Step, request: Value): boolean {
    const block = call.result!;
    const { steps } = this.flow;
    if (!this.written.has(block.source)) return false;
    const test = steps.find(
      ({ opcode, operands }) =>
        (opcode === OP["i32.and"] || opcode === OP["i32.rem_u"]) &&
        operands.some((each) => isAt(each, block)),
    );
    if (!test) return false;
    const size = unrounded(request, ROUNDINGS, 3);
    const read = size && this.flow.dominating(call).findLast(reads(size));
    if (read) this.capture(read, "size", size);
    this.mark(call, { action: "reserve", hasSize: read !== undefined });
    this.mark(test, { action: "align" });
    return true;
  }

  private isFreeOf(step: Step, block: Value): boolean {
    const entry = this.entries.get(calleeOf(step) ?? -1);
    return entry !== undefined && frees(entry) && isAt(step.operands[entry.parts.indexOf("block")], block);
  }

  /** It copies a block into the new one and frees it, having read its header for the length or to resize it. */
  private findRealloc(call: Step, request: Value): void {
    const { flow } = this;
    const copy = this.copies.get(call.result!.source);
    if (!copy) return;
    const [, block, length] = copy.operands;
    const release = flow.steps.find((step) => step.index > copy.index && this.isFreeOf(step, block));
    const moving = release ? flow.between(call, release) : [];
    const isOtherCall = (index: number): boolean =>
      flow.code.opcode(index).flow === "call" &&
      index !== copy.index &&
      index !== release?.index &&
      !this.callsAccessor(index);
    if (!release || moving.length === 0 || moving.some(isOtherCall)) return;
    const start = this.findResize(call, block, unrounded(request, EMMALLOC_ROUNDING, 1) ?? request);
    const copiesByHeader = partsOf(length, 5).some(
      ({ source }) => source?.opcode === OP["i32.load"] && isAt(source.inputs[0], block, HEADER),
    );
    if (!start && !copiesByHeader) return;
    this.mark(call, { action: "move" });
    this.mark(release, { action: "release" });
    for (const index of [...(start ? flow.between(start, call) : []), ...moving]) this.underWay.add(index);
  }

  /** The step from which block and size are both known, and the block has not been changed. */
  private findResize(call: Step, block: Value, size: Value): Step | undefined {
    const ahead = this.flow.dominating(call);
    const touches = (step: Step): boolean =>
      isCall(step)
        ? step.operands.some((each) => isAt(each, block, HEADER) || isAt(each, block, CHUNK))
        : step.opcode === OP["i32.load"] && isAt(addressOf(step), block, HEADER);
    const since = ahead.findLastIndex(
      (step) => isCall(step) && !touches(step) && !this.callsAccessor(step.index),
    );
    const touch = ahead.slice(since + 1).find(touches);
    const lastRead = (value: Value, until: Step): Step | undefined =>
      ahead.findLast((step) => step.index < until.index && reads(value)(step));
    const blockRead = touch && lastRead(block, touch);
    if (!blockRead) return undefined;
    if (!size.source) {
      this.mark(blockRead, { action: "resize", fixedSize: size.offset });
      this.capture(blockRead, "block", block);
      return blockRead;
    }
    // Rust reads the header early, to check it. Only the way that rounds the size tries to resize.
    const rounding = this.flow.steps.findLast(
      ({ index, opcode, result }) =>
        index < call.index &&
        opcode === OP["i32.add"] &&
        [...ROUNDINGS.values()].some((added) => isAt(result, size, added)),
    );
    const sizeRead = lastRead(size, rounding ?? touch) ?? ahead.find(reads(size));
    if (!sizeRead) return undefined;
    this.capture(blockRead, "block", block);
    this.capture(sizeRead, "size", size);
    const start = sizeRead.index > blockRead.index ? sizeRead : blockRead;
    this.mark(start, { action: "resize" });
    return start;
  }
}
