// Where the instructions, locals and operands of an original function lie in its instrumented form.
import { typeText } from "../../wasm/disassemble.js";
import { markAt } from "../../wasm/marks.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import type { ValType } from "../../wasm/types.js";
import type { Layout } from "../code/layout.js";

export const NOWHERE = -1;

export class Origins {
  /** For each original instruction, the instrumented one at which it starts, with its probes. Dead code has none. */
  readonly starts: Int32Array;
  /** For each instrumented instruction, the original one that it belongs to. */
  readonly owners: Int32Array;
  /** The loops of the original, by their first instruction. The others are those of probes. */
  readonly ownLoops = new Set<number>();

  constructor(original: Code, probed: Code) {
    this.starts = new Int32Array(original.length).fill(NOWHERE);
    this.owners = new Int32Array(probed.length);
    const marks = Array.from(probed.opcodeIds, (_, index) => markAt(probed, index));
    // A function without sites has no marks. It is a copy, at most behind a prologue.
    const prologue = marks.some((mark) => mark !== undefined) ? Infinity : probed.length - original.length;
    let [owner, loop] = [0, NOWHERE];
    for (let index = 0; index < probed.length; index++) {
      const mark = index >= prologue ? index - prologue : marks[index];
      if (mark !== undefined) this.starts[(owner = mark)] = index;
      if (mark && original.opcode(mark - 1) === OP.loop) this.ownLoops.add(loop + 1);
      if (probed.opcode(index) === OP.loop) loop = index;
      this.owners[index] = owner;
    }
  }

  /** The original instruction that starts here, if one does. */
  startingAt(index: number): number | undefined {
    return this.starts[this.owners[index]] === index ? this.owners[index] : undefined;
  }
}

/** Binaryen groups the declared locals by type, and keeps the order of each group. Added ones come last in it. */
export function localPositions(original: Layout, probed: Layout): number[] {
  const count = original.code.type.params.length;
  const keyOf = (type: ValType): string => typeText(type.kind === "ref" ? { ...type, nullable: true } : type);
  const groups = new Map<string, number[]>(probed.locals.map((type) => [keyOf(type), []]));
  for (let local = probed.locals.length - 1; local >= count; local--)
    groups.get(keyOf(probed.locals[local]))!.push(local);
  return original.locals.map((type, local) => (local < count ? local : groups.get(keyOf(type))!.pop()!));
}

/**
 * For each operand ahead of an original instruction, its position on the instrumented stack. Binaryen parks an operand
 * in a local of its own while a statement runs above it. That one and those below it are then `NOWHERE`.
 */
export function operandPositions(
  original: Layout,
  probed: Layout,
  { starts }: Origins,
  index: number,
): number[] {
  const heightAt = (at: number): number => original.stacks[at]?.height ?? 0;
  const parkedAt = (at: number): number =>
    starts[at] >= 0 ? heightAt(at) - (probed.stacks[starts[at]]?.height ?? 0) : 0;
  let firstKnown = 0;
  for (let at = index; parkedAt(at) > 0; at--)
    if (parkedAt(at) > parkedAt(at - 1)) firstKnown = Math.max(firstKnown, heightAt(at - 1), parkedAt(at));
  return Array.from({ length: heightAt(index) }, (_, at) =>
    at < firstKnown ? NOWHERE : at - parkedAt(index),
  );
}
