// The way to a value in a map. whamm_core takes a key as 64-bit words.
import { bitsOf, leavesOf } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import { layoutOf } from "../../state/layout.js";
import type { Of } from "../script/syntax.js";
import type { EntryAccess, MapKey, Statement } from "../script/tree.js";
import type { PagedAccess } from "./paged-maps.js";
import type { Emitting } from "./environment.js";
import { kindOf, normalise, toBits } from "./scalars.js";

const FUNCTIONS = { read: "map_find", find: "map_find", insert: "map_entry", delete: "map_delete" };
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

/** The upper half of a key of one word, if it is known. */
function highHalfOf({ key: [first, second] }: MapKey): number | undefined {
  if (second)
    return second.kind === "const" && typeof second.value === "bigint" ? Number(second.value) | 0 : undefined;
  return bitsOf(first.type) <= 32 ? 0 : undefined;
}

/** Code that gives the address of a value. `word` is a local that then holds its first scalar, if that is an integer. */
interface Lookup {
  readonly address: Ops;
  readonly word?: number;
}

function findInPages(emitter: Emitting, key: MapKey, access: PagedAccess, between: Ops): Lookup | undefined {
  const { asm, environment, scope } = emitter;
  const { pages } = environment.variables;
  const map = pages.of(environment, key);
  if (!map) return undefined;
  if (!pages.mayInline(scope.fn))
    return { address: [keyWords(emitter, key), between, map.lookUpByCall(access)] };
  const high = highHalfOf(key);
  const isSmall = map.directory !== 0 && high !== undefined;
  const evaluation = isSmall
    ? [keyWords(emitter, { ...key, key: key.key.slice(0, 1) }), asm.op("i32.wrap")]
    : keyWords(emitter, key);
  const locals = {
    key: emitter.temporary(isSmall ? "u32" : "u64"),
    pointer: emitter.temporary("u32"),
    word: emitter.temporary(map.wordKind),
  };
  const lookup = isSmall ? map.lookUpSmall(access, locals, high) : map.lookUp(access, locals, high);
  return {
    address: [evaluation, between, asm.set(locals.key), lookup, asm.get(locals.pointer)],
    word: locals.word,
  };
}

function findInCore(emitter: Emitting, key: MapKey, access: EntryAccess, between: Ops): Ops {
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

/** `between` runs once the key is known, and may change the map. */
function lookUp(emitter: Emitting, key: MapKey, access: EntryAccess, between: Ops = []): Lookup {
  const inPages = (access === "read" || access === "insert") && findInPages(emitter, key, access, between);
  return inPages || { address: findInCore(emitter, key, access, between) };
}

export const findEntry = (emitter: Emitting, key: MapKey, access: EntryAccess): Ops =>
  lookUp(emitter, key, access).address;

export function addToMap(emitter: Emitting, statement: Of<Statement, "addToMap">): Ops {
  const { asm } = emitter;
  const [type] = leavesOf(statement.mapType.value);
  const pointer = emitter.temporary("u32");
  const held = statement.amount.kind === "const" ? undefined : emitter.temporary(type);
  const amount = emitter.value(statement.amount);
  const { address, word } = lookUp(
    emitter,
    statement,
    "insert",
    held === undefined ? [] : [amount, asm.set(held)],
  );
  const sum = [
    word === undefined ? emitter.load({ base: asm.get(pointer), offset: 0 }, type) : asm.get(word),
    held === undefined ? amount : asm.get(held),
  ];
  return emitter.store({ base: [address, word === undefined ? asm.tee(pointer) : []], offset: 0 }, type, [
    sum,
    asm.op(`${kindOf(type)}.add`),
    normalise(asm, type),
  ]);
}
