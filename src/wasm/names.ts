// The name section. Damage to it leaves a module valid, so a part that cannot be read counts as absent.
import type { IndexSpace } from "./opcodes/row.js";
import { Reader, unlessDamaged } from "./reader.js";
import { encode } from "./writer.js";

/** Subsection ids. */
export const NAME_SUBSECTION = {
  module: 0,
  functions: 1,
  locals: 2,
  labels: 3,
  types: 4,
  tables: 5,
  memories: 6,
  globals: 7,
  elements: 8,
  data: 9,
  fields: 10,
  tags: 11,
} as const;

/** The space that each subsection's indices are in. */
export const NAMED_SPACES = {
  functions: "function",
  locals: "function",
  types: "type",
  tables: "table",
  memories: "memory",
  globals: "global",
  elements: "element",
  data: "data",
  fields: "type",
  tags: "tag",
} as const satisfies Record<string, IndexSpace>;

export type NamedItems = keyof typeof NAMED_SPACES;
export type NameMap = ReadonlyMap<number, string>;

export interface Names {
  readonly module: string;
  readonly functions: NameMap;
  /** Payloads by subsection id. */
  readonly subsections: ReadonlyMap<number, Uint8Array>;
}

type Subsections = Pick<Names, "subsections">;

const readMap = <T>(reader: Reader, readItem: (reader: Reader) => T): Map<number, T> =>
  new Map(reader.vector(() => [reader.unsigned(), readItem(reader)] as const));

const readName = (reader: Reader): string => reader.name();
export const readNameMap = (reader: Reader): NameMap => readMap(reader, readName);

export function readSubsection<T>(
  { subsections }: Subsections,
  items: NamedItems,
  readItem: (reader: Reader) => T,
): Map<number, T> {
  const payload = subsections.get(NAME_SUBSECTION[items]);
  return (payload && unlessDamaged(() => readMap(new Reader(payload), readItem))) ?? new Map();
}

export const namesOf = (names: Subsections, items: NamedItems): NameMap =>
  readSubsection(names, items, readName);

/** By index, each item's name as it is encoded, or the names of its locals or fields. */
export function encodedNamesOf(names: Subsections, items: NamedItems): Map<number, Uint8Array> {
  const skipName = (reader: Reader): unknown => reader.sized();
  const isNested = items === "locals" || items === "fields";
  return readSubsection(names, items, (reader) =>
    reader.capture(() => (isNested ? readMap(reader, skipName) : skipName(reader))),
  );
}

export function readNames(payload: Uint8Array = new Uint8Array()): Names {
  const subsections = new Map<number, Uint8Array>();
  unlessDamaged(() => {
    for (const reader = new Reader(payload); !reader.done;) subsections.set(reader.byte(), reader.sized());
  });
  const module = subsections.get(NAME_SUBSECTION.module);
  return {
    module: (module && unlessDamaged(() => new Reader(module).name())) ?? "",
    functions: namesOf({ subsections }, "functions"),
    subsections,
  };
}

const byKey = <T>(entries: Iterable<readonly [number, T]>): (readonly [number, T])[] =>
  [...entries].sort(([left], [right]) => left - right);

export const encodeName = (name: string): Uint8Array => encode((out) => out.name(name));

/** The reverse of `encodedNamesOf`. */
export function encodeSubsection(entries: Iterable<readonly [number, Uint8Array]>): Uint8Array {
  return encode((out) => out.vector(byKey(entries), ([index, entry]) => out.unsigned(index).bytes(entry)));
}

export function encodeNameMap(names: Iterable<readonly [number, string]>): Uint8Array {
  return encode((out) => out.vector(byKey(names), ([index, name]) => out.unsigned(index).name(name)));
}

/** The payload of a name section. */
export function encodeNames(subsections: Iterable<readonly [number, Uint8Array]>): Uint8Array {
  return encode((out) => byKey(subsections).forEach(([id, payload]) => out.byte(id).sized(payload)));
}
