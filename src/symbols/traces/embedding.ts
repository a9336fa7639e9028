// Finds the instructions of a function in its instrumented form, without the scripts that made that.
import { liveInstructions } from "../../wasm/alignment.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

/** What probes, and the encoder, rewrite or leave out. */
const UNSTABLE = /^(local\.|br|return|drop$|nop$)/;

type Describe = (code: Code, index: number) => string;

const loosely: Describe = (code, index) => code.opcode(index).mnemonic;

/** Imports may have been added, so a callee goes by its name or by its place among the bodies. */
const exactly: Describe = (code, index) => {
  const { opcode, values, memarg } = code.instruction(index);
  const imports = code.module.imported.function;
  if (opcode === OP.call) return `call ${imports[values[0]]?.name ?? values[0] - imports.length}`;
  return [opcode.mnemonic, opcode.name.endsWith(".const") && values, memarg?.offset, memarg?.memory].join();
};

const stableInstructions = (code: Code): number[] =>
  liveInstructions(code).filter((index) => !UNSTABLE.test(code.opcode(index).name));

/** For each of `wanted`, the earliest place in `all` that it can have. Nothing if they are not all there in order. */
function earliest(wanted: readonly string[], all: readonly string[]): number[] | undefined {
  const places: number[] = [];
  all.forEach((each, at) => each === wanted[places.length] && places.push(at));
  return places.length === wanted.length ? places : undefined;
}

/**
 * Probes add code and leave the rest in order, so the original is a subsequence of the instrumented function. There
 * may be several ways to read it so, all between the earliest and the latest. For an index of `instrumented`, the
 * result gives the indices of `original` that it may be, or whose probes it may belong to.
 */
export function embed(original: Code, instrumented: Code): (index: number) => number[] {
  const own = stableInstructions(original);
  for (const describe of [exactly, loosely]) {
    const wanted = own.map((index) => describe(original, index));
    const all = Array.from(instrumented.opcodeIds, (_, index) => describe(instrumented, index));
    const first = earliest(wanted, all);
    if (!first) continue;
    const last = earliest(wanted.toReversed(), all.toReversed())!
      .map((at) => all.length - 1 - at)
      .reverse();
    return (index) => {
      // An instruction that traps or calls is the program's own, if it can be.
      const fitting = own.filter(
        (_, at) => first[at] <= index && index <= last[at] && wanted[at] === all[index],
      );
      if (fitting.length > 0) return fitting;
      const from = own[last.findLastIndex((place) => place < index)] ?? -1;
      const to = own[first.findIndex((place) => place >= index)] ?? original.length - 1;
      return Array.from({ length: to - from }, (_, at) => from + 1 + at);
    };
  }
  return () => [];
}
