// Calls to the maps of whamm_core, which take a key as 64-bit words.
import { leavesOf } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import { layoutOf } from "../../image/layout.js";
import type { Of } from "../script/syntax.js";
import type { MapKey, Statement } from "../script/tree.js";
import type { Emitting } from "./scene.js";
import { kindOf, normalise, toBits } from "./scalars.js";

const FUNCTIONS = { find: "map_find", insert: "map_entry", delete: "map_delete" };
const WORDS_AS_ARGUMENTS = 2;

function keyWords(emitter: Emitting, { key, mapType }: MapKey): Ops[] {
  const { asm } = emitter;
  const { offsets } = layoutOf(leavesOf(mapType.key));
  const words: Ops[][] = [];
  key.forEach((part, at) => {
    const bits = [emitter.value(part), toBits(asm, part.type)];
    if (offsets[at] % 8 === 0) words.push([bits]);
    else words.at(-1)!.push(bits, asm.i64(32n), asm.op("i64.shl"), asm.op("i64.or"));
  });
  return words;
}

/** Gives the address of the key's value. `between` runs once the key is known, and may change the map. */
export function findEntry(
  emitter: Emitting,
  key: MapKey,
  access: keyof typeof FUNCTIONS,
  between: Ops = [],
): Ops {
  const { asm } = emitter;
  const { core } = emitter.environment.linker;
  const map = emitter.value(key.map);
  const words = keyWords(emitter, key);
  // The further words go to one place in the core, so they wait until no other map can be used.
  const further = words.slice(WORDS_AS_ARGUMENTS).map(() => emitter.temporary("u64"));
  return [
    [map, words, further.toReversed().map((local) => asm.set(local)), between],
    further.map((local, at) => [asm.i32(WORDS_AS_ARGUMENTS + at), asm.get(local), core("map_key")]),
    core(FUNCTIONS[access] + (words.length === 1 ? "1" : "")),
  ];
}

export function tally(emitter: Emitting, statement: Of<Statement, "tally">): Ops {
  const { asm } = emitter;
  const [type] = leavesOf(statement.mapType.value);
  const pointer = emitter.temporary("u32");
  const held = statement.amount.kind === "const" ? undefined : emitter.temporary(type);
  const amount = emitter.value(statement.amount);
  const entry = findEntry(emitter, statement, "insert", held === undefined ? [] : [amount, asm.set(held)]);
  const sum = [
    emitter.load({ base: asm.get(pointer), offset: 0 }, type),
    held === undefined ? amount : asm.get(held),
  ];
  return emitter.store({ base: [entry, asm.tee(pointer)], offset: 0 }, type, [
    sum,
    asm.op(`${kindOf(type)}.add`),
    normalise(asm, type),
  ]);
}
