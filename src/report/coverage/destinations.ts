// The source line to which each way of a branch leads. "Taken" would mislead, since compilers turn conditions round.
import type { SourceLine } from "../../symbols/lines/table.js";
import { analyseControl, endOf } from "../../wasm/control.js";
import { branchLabels } from "../../wasm/instruction.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

/** By the `pc` of each `if`, `br_if` and `br_table`, in the order of its ways. Undefined where no line is known. */
export type Destinations = ReadonlyMap<number, readonly (SourceLine | undefined)[]>;

/** A way that has met no line after this many instructions has none. */
const LONGEST_SEARCH = 100;

/** For each jump, by its index: where each of its distinct labels leads. */
function targetsOf(code: Code): Map<number, number[]> {
  const control = analyseControl(code, () => false);
  const targets = new Map<number, number[]>();
  const labels = [code.length - 1];
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (opcode === OP.if) targets.set(index, [index + 1, control.partner[index] + 1]);
    else if (opcode.flow === "arm") targets.set(index, [labels.at(-1)!]);
    else if (opcode === OP.br || opcode === OP.br_if || opcode === OP.br_table) {
      const jumps = [...new Set(branchLabels(code.instruction(index)))].map((label) =>
        labels.at(-1 - label)!,
      );
      targets.set(index, opcode === OP.br_if ? [...jumps, index + 1] : jumps);
    }
    if (opcode.flow === "open") labels.push(opcode === OP.loop ? index : endOf(code, control, index));
    else if (opcode.flow === "close") labels.pop();
  }
  return targets;
}

export function destinationsOf(code: Code, lineAt: (pc: number) => SourceLine | undefined): Destinations {
  const targets = targetsOf(code);

  /** Instructions that only give structure carry the line of whatever code stands near them. */
  function firstLineFrom(index: number): SourceLine | undefined {
    for (let steps = 0; steps < LONGEST_SEARCH && index < code.length; steps++) {
      const opcode = code.opcode(index);
      const isStructure = opcode.flow === "close" || opcode === OP.block || opcode === OP.loop;
      const isJump = opcode === OP.br || opcode.flow === "arm";
      const source = isStructure || opcode.flow === "arm" ? undefined : lineAt(code.pcs[index]);
      if (source?.line) return source;
      if (!isJump && (targets.has(index) || opcode.flow === "leave")) break;
      index = isJump ? targets.get(index)![0] : index + 1;
    }
    return undefined;
  }

  const branches = [...targets].filter(([, ways]) => ways.length > 1);
  return new Map(branches.map(([index, ways]) => [code.pcs[index], ways.map(firstLineFrom)]));
}
