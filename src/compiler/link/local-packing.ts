// Lets locals whose values are never alive together share an index, and leaves out the unused ones.
import { readLocalGroups } from "../../wasm/entries.js";
import { OP } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import type { Code } from "../../wasm/scan.js";
import { writeValType, type ValType } from "../../wasm/types.js";
import { Writer } from "../../wasm/writer.js";
import { entryOf } from "../../state/grouping.js";

/** A block, or one arm of a construct. */
interface Arm {
  /** Infinite while the arm is open. */
  end: number;
}

interface Life {
  readonly start: number;
  /** Where the local is first set, and how many loops lie around that. */
  readonly home: Arm;
  readonly loops: number;
  last: Arm;
  /** Every way to each use passes the first assignment, so the local needs no value from before it. */
  isTemporary: boolean;
}

const localAt = (code: Code, index: number): number | undefined =>
  code.opcode(index).immediates[0] === "local" ? code.firstIndex(index) : undefined;

/** In the order of first use. */
function livesOf(code: Code): Map<number, Life> {
  const lives = new Map<number, Life>();
  const arms: Arm[] = [{ end: Infinity }];
  const loops: Arm[] = [];
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (opcode.flow === "arm" || opcode.flow === "close") {
      if (loops.at(-1) === arms.at(-1)) loops.pop();
      arms.pop()!.end = index;
    }
    if (opcode.flow === "arm" || opcode.flow === "open") arms.push({ end: Infinity });
    if (opcode === OP.loop) loops.push(arms.at(-1)!);

    const local = localAt(code, index);
    if (local === undefined) continue;
    const life = lives.get(local);
    if (life) {
      life.isTemporary &&= life.home.end > index;
      // A loop that began after the assignment may need the value in every round.
      life.last = loops[life.loops] ?? { end: index };
    } else {
      const isTemporary = opcode !== OP["local.get"];
      lives.set(local, {
        start: index,
        home: arms.at(-1)!,
        loops: loops.length,
        last: { end: index },
        isTemporary,
      });
    }
  }
  return lives;
}

/** The new index of each local, and the types of those that are left. */
function assign(code: Code): { indices: Map<number, number>; types: ValType[] } {
  const { params } = code.type;
  const declared = readLocalGroups(new Reader(code.body)).flatMap(({ count, type }) =>
    Array<ValType>(count).fill(type),
  );
  const lives = [...livesOf(code)].filter(([local]) => local >= params.length);
  const ending = lives
    .filter(([, life]) => life.isTemporary)
    .sort(([, left], [, right]) => right.last.end - left.last.end);
  const [indices, types] = [new Map<number, number>(), [] as ValType[]];
  const spare = new Map<string, number[]>();
  const spareLike = (local: number): number[] =>
    entryOf(spare, JSON.stringify(declared[local - params.length]), () => []);
  for (const [local, { start, isTemporary }] of lives) {
    while (ending.length > 0 && ending.at(-1)![1].last.end < start) {
      const [ended] = ending.pop()!;
      spareLike(ended).push(indices.get(ended)!);
    }
    const reused = isTemporary ? spareLike(local).pop() : undefined;
    indices.set(local, reused ?? params.length + types.push(declared[local - params.length]) - 1);
  }
  return { indices, types };
}

export function packLocals(code: Code): { body: Uint8Array; localCount: number } {
  const { indices, types } = assign(code);
  const out = new Writer(code.body.length);
  out.vector(types, (type) => writeValType(out.byte(1), type));
  for (let index = 0; index < code.length; index++) {
    const moved = indices.get(localAt(code, index) ?? -1);
    if (moved === undefined) out.bytes(code.body.subarray(code.pcs[index], code.pcs[index + 1]));
    else out.byte(code.opcode(index).code).unsigned(moved);
  }
  return { body: out.finish(), localCount: code.type.params.length + types.length };
}
