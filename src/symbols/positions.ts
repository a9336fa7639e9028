// Where the code of a rewritten module came from.
import { align } from "../wasm/alignment.js";
import { readModule } from "../wasm/module.js";
import { scanCode, type Code } from "../wasm/scan.js";
import type { Place } from "./lines/table.js";
import { countUpTo, pieceAt } from "./search.js";

/**
 * Three numbers for each stretch of code, in ascending order: its offset in the module, and the `fid` and `pc` of the
 * original instruction that it ends with. So what a probe adds belongs to the instruction after it.
 */
export type Positions = Uint32Array;

/** In place of a `fid`, for code that comes from no instruction. */
export const NOWHERE = 0xffffffff;

/** An instruction of the rewritten function, by its index, and where it came from. */
export type Origin = readonly [index: number, place: Place];

/** The bytes that the size of a function may take, ahead of its body. */
export const LONGEST_SIZE = 5;

/** The offset of a function's body in its module. */
export const startOf = ({ body, module }: Pick<Code, "body" | "module">): number =>
  body.byteOffset - module.bytes.byteOffset;

export const functionsOf = (bytes: Uint8Array): Code[] => scanCode(readModule(bytes), new Set());

/** The index of the instruction that a `pc` lies in. */
export const indexAt = ({ pcs, length }: Code, pc: number): number => pieceAt(pcs, pc, length);

/** `originsOf` gives them in ascending order. */
export function positionsOf(
  functions: readonly Code[],
  originsOf: (code: Code, position: number) => readonly Origin[],
): Positions {
  const numbers: number[] = [];
  functions.forEach((code, position) => {
    const start = startOf(code);
    let pc = 0;
    for (const [index, place] of originsOf(code, position)) {
      numbers.push(start + pc, place.fid, place.pc);
      pc = code.pcs[index + 1];
    }
    if (pc > 0) numbers.push(start + code.body.length, NOWHERE, 0);
  });
  return Uint32Array.from(numbers);
}

export function placeAt(positions: Positions, offset: number): Place | undefined {
  const entry = countUpTo(offset, positions.length / 3, (index) => positions[3 * index]) - 1;
  const [fid, pc] = [positions[3 * entry + 1], positions[3 * entry + 2]];
  return entry < 0 || fid === NOWHERE ? undefined : { fid, pc };
}

/** The origins of the instructions of `code`, given those of an earlier form of it. */
function originsThrough(
  earlier: Code | undefined,
  code: Code,
  placeOf: (index: number) => Place | undefined,
): Origin[] {
  const [ours = [], theirs = []] = (earlier && align(code, earlier)) ?? [];
  return ours.flatMap((index, at): Origin[] => {
    const place = placeOf(theirs[at]);
    return place ? [[index, place]] : [];
  });
}

/** The positions of a module that was made from another by lowering it to one memory. */
export function positionsAfterLowering(
  positions: Positions,
  before: Uint8Array,
  after: Uint8Array,
): Positions {
  const earlier = functionsOf(before);
  return positionsOf(functionsOf(after), (code, position) => {
    const source = earlier[position];
    return originsThrough(source, code, (index) => placeAt(positions, startOf(source) + source.pcs[index]));
  });
}
