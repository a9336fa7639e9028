// The source line to which each way of a branch leads. "Taken" would mislead, since compilers turn conditions round.
import type { SourceLine } from "../../symbols/lines/table.js";
import { Flow } from "../../symbols/program/flow.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

/** By the `pc` of each `if`, `br_if` and `br_table`, in the order of its ways. Undefined where no line is known. */
export type Destinations = ReadonlyMap<number, readonly (SourceLine | undefined)[]>;

/** A way that has met no line after this many instructions has none. */
const LONGEST_SEARCH = 100;

export function destinationsOf(code: Code, lineAt: (pc: number) => SourceLine | undefined): Destinations {
  const flow = new Flow(code);

  /** Instructions that only give structure carry the line of whatever code stands near them. */
  function firstLineFrom(index: number): SourceLine | undefined {
    for (let steps = 0; steps < LONGEST_SEARCH && index < code.length; steps++) {
      const opcode = code.opcode(index);
      const isStructure = opcode.flow === "close" || opcode === OP.block || opcode === OP.loop;
      const source = isStructure || opcode.flow === "arm" ? undefined : lineAt(code.pcs[index]);
      if (source?.line) return source;
      const next = flow.successors(index);
      if (next.length !== 1) break;
      [index] = next;
    }
    return undefined;
  }

  const destinations = new Map<number, (SourceLine | undefined)[]>();
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (opcode !== OP.if && opcode !== OP.br_if && opcode !== OP.br_table) continue;
    const lines = flow.successors(index).map(firstLineFrom);
    // The first way of a `br_if` is its jump.
    destinations.set(code.pcs[index], opcode === OP.br_if ? lines.reverse() : lines);
  }
  return destinations;
}
