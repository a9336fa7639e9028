import { MalformedError, Reader } from "./reader.js";
import { encode, type Writer } from "./writer.js";

export const NAME_SUBSECTION = { module: 0, functions: 1, locals: 2, memories: 6, globals: 7 } as const;

export type NameMap = ReadonlyMap<number, string>;

export interface Names {
  readonly module: string;
  readonly functions: NameMap;
  readonly memories: NameMap;
  /** Payloads by subsection id. */
  readonly subsections: ReadonlyMap<number, Uint8Array>;
}

function readNameMap(payload: Uint8Array | undefined): NameMap {
  const reader = new Reader(payload ?? Uint8Array.of(0));
  return new Map(reader.vector(() => [reader.unsigned(), reader.name()] as const));
}

/** A damaged name section does not make a module invalid: it counts as absent. */
export function readNames(payload: Uint8Array = new Uint8Array()): Names {
  try {
    const subsections = new Map<number, Uint8Array>();
    for (const reader = new Reader(payload); !reader.done;) subsections.set(reader.byte(), reader.sized());
    return {
      module: new Reader(subsections.get(NAME_SUBSECTION.module) ?? Uint8Array.of(0)).name(),
      functions: readNameMap(subsections.get(NAME_SUBSECTION.functions)),
      memories: readNameMap(subsections.get(NAME_SUBSECTION.memories)),
      subsections,
    };
  } catch (error) {
    if (error instanceof MalformedError) return readNames();
    throw error;
  }
}

const byKey = <T>(entries: Iterable<readonly [number, T]>): (readonly [number, T])[] =>
  [...entries].sort(([left], [right]) => left - right);

export function encodeNameMap(names: Iterable<readonly [number, string]>): Uint8Array {
  return encode((out) => out.vector(byKey(names), ([index, name]) => out.unsigned(index).name(name)));
}

/** The payload of a name section. */
export function encodeNames(subsections: Iterable<readonly [number, Uint8Array]>): Uint8Array {
  return encode((out: Writer) => byKey(subsections).forEach(([id, payload]) => out.byte(id).sized(payload)));
}
