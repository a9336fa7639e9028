// Where the bytes of a value are kept, as code that reads and writes them.
import { overlapsOf } from "../../../symbols/dwarf/location.js";
import { bitsOf } from "../../events/types.js";
import { cast, constant, set, when, type Expr, type Statement } from "../tree.js";
import { addressOfBytes, choose, op, type Builder } from "./builder.js";
import { littleEndian } from "../../../wasm/reader.js";

/** The most bytes that one read or write takes. */
export const WORD = 8;

export interface Storage {
  /** The bytes as a number without a sign. Undefined if one of them is optimised away. */
  read(offset: number, size: number): Expr | undefined;
  /** `bits` is a `u64`, extended as a cast does. Undefined if the bytes cannot be set. */
  write?(offset: number, size: number, bits: Expr): Statement[] | undefined;
  /** In the application's memory. It is 0 where there is no value. */
  readonly address?: Expr;
  readonly range?: Range;
}

/** What only bytes that lie in a memory allow. */
interface Range {
  /** The storage that starts so many bytes further on. `distance` is an `i64`. */
  shifted(distance: Expr): Storage;
  /** Whether these bytes exist. */
  has(offset: number, length: Expr): Expr;
  /** The address of bytes that exist, or of a copy, in `whamm_core`. It is valid until the next is asked for. */
  inCore(offset: number, length: Expr): Expr;
}

export const NOWHERE: Storage = { read: () => undefined };

export const bitsType = (size: number): "u32" | "u64" => (size > 4 ? "u64" : "u32");
const maskOf = (bits: number): bigint => (1n << BigInt(bits)) - 1n;

/** `count` bits of a number without a sign, from bit `first` on. */
export function bitsIn(word: Expr, first: number, count: number): Expr {
  const shifted = op(word, ">>", first);
  const isRest = first + count >= bitsOf(word.type);
  return cast(isRest ? shifted : op(shifted, "&", maskOf(count)), bitsType(count / 8));
}

/** The word with those bits replaced, as a `u64`. */
export function withBits(word: Expr, first: number, count: number, bits: Expr): Expr {
  const kept = op(cast(word, "u64"), "&", ~(maskOf(count) << BigInt(first)));
  return op(kept, "|", op(op(bits, "&", maskOf(count)), "<<", first));
}

export function constantStorage(bytes: Uint8Array): Storage {
  return {
    read: (offset, size) =>
      offset + size <= bytes.length
        ? constant(bitsType(size), littleEndian(bytes.subarray(offset, offset + size)))
        : undefined,
  };
}

/** A `u32` or `u64`. A value that takes its first `used` bytes fills the rest too when it is written. */
export function wordStorage(word: Expr, assign?: (bits: Expr) => Statement, used = WORD): Storage {
  const length = bitsOf(word.type) / 8;
  return {
    read: (offset, size) => (offset + size <= length ? bitsIn(word, 8 * offset, 8 * size) : undefined),
    write(offset, size, bits) {
      const isWhole = offset === 0 && size >= Math.min(used, length);
      return assign && [assign(cast(isWhole ? bits : withBits(word, 8 * offset, 8 * size, bits), word.type))];
    },
  };
}

export interface Piece {
  readonly storage: Storage;
  readonly size: number;
}

/** Pieces that follow each other. */
export function joinedStorage(pieces: readonly Piece[]): Storage {
  return {
    read(offset, length) {
      const parts = overlapsOf(pieces, offset, length)?.map(({ storage, at, size, done }) => {
        const bits = storage.read(at, size);
        return bits && op(cast(bits, bitsType(length)), "<<", 8 * done);
      });
      return parts?.reduce((low, high) => low && high && op(low, "|", high));
    },
    write(offset, length, bits) {
      const parts = overlapsOf(pieces, offset, length)?.map(({ storage, at, size, done }) =>
        storage.write?.(at, size, op(bits, ">>", 8 * done)),
      );
      return parts?.reduce((first, next) => first && next && [...first, ...next]);
    },
  };
}

/** The same bytes while the condition holds. Otherwise they read as zeros, and a write changes nothing. */
export function guardedStorage(storage: Storage, condition: Expr): Storage {
  return {
    read(offset, size) {
      const bits = storage.read(offset, size);
      return bits && choose(condition, bits);
    },
    write(offset, size, bits) {
      const statements = storage.write?.(offset, size, bits);
      return statements && [when(condition, statements)];
    },
  };
}

const wordInCore = (pointer: Expr, offset: number): Expr & { kind: "field" } => ({
  kind: "field",
  type: "u64",
  pointer,
  offset,
});

function coreStorage(out: Builder, pointer: Expr): Storage {
  return {
    read: (offset, size) => bitsIn(wordInCore(pointer, offset), 0, 8 * size),
    range: {
      shifted: (distance) => coreStorage(out, out.hold(op(pointer, "+", distance))),
      has: () => constant("bool", 1n),
      inCore: (offset) => op(pointer, "+", offset),
    },
  };
}

/** A copy in `whamm_core` of bytes that lie in locals, so that code can index them. Undefined if some are unknown. */
export function copiedStorage(
  out: Builder,
  from: Storage,
  offset: number,
  length: number,
): Storage | undefined {
  const words = Array.from({ length: Math.ceil(length / WORD) }, (_, at) =>
    from.read(offset + WORD * at, Math.min(WORD, length - WORD * at)),
  );
  if (words.includes(undefined)) return undefined;
  // A read of the last byte takes a whole word.
  const pointer = out.hold(addressOfBytes(new Uint8Array(length + 2 * WORD)));
  words.forEach((word, at) => out.add(set(wordInCore(pointer, WORD * at), cast(word!, "u64"))));
  return coreStorage(out, pointer);
}
