// The values that expressions compute with and the user reads.
import { fail } from "../../diagnostics/diagnostic.js";
import { extentOf, widthOf } from "../../symbols/dwarf/access.js";
import type { Field } from "../../symbols/dwarf/fields.js";
import { bytesOf, type Slot } from "../../symbols/dwarf/location.js";
import { bare, isFloat, isSigned, sizeOf, type SourceType } from "../../symbols/dwarf/types.js";
import type { RefType } from "../../wasm/types.js";
import type { Raw } from "../code/transfer.js";
import { floatBits, floatFromBits } from "./floats.js";
import { BOOL } from "./number-types.js";
import { littleEndian } from "../../wasm/reader.js";

/** Where the bytes of a value are kept. */
export interface Storage {
  /** Undefined if one of them is optimised away. It fails outside the memory. */
  read(offset: number, length: number): Uint8Array | undefined;
  write?(offset: number, bytes: Uint8Array): void;
  readonly address?: bigint;
  readonly slot?: Slot;
  /** Whether it ends with the frame that it was found in. */
  readonly isInFrame?: boolean;
}

export interface Datum extends Field {
  readonly kind: "datum";
  readonly storage: Storage;
}

export interface Reference {
  readonly kind: "reference";
  readonly type: RefType;
  readonly raw: Raw;
  readonly set?: (raw: Raw) => void;
  readonly slot?: Slot;
}

export type Value =
  | Datum
  | Reference
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "tuple"; readonly items: readonly Value[] };

export type Numeric = bigint | number;

export const NOTHING: Value = { kind: "tuple", items: [] };
export const NOWHERE: Storage = { read: () => undefined };

export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

export const hexBytes = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");

export const datumIn = (storage: Storage, type: SourceType): Datum => ({
  kind: "datum",
  type,
  storage,
  offset: 0,
});

/** A view of a small array costs more than all else that a condition does. */
export function sliceOf(bytes: Uint8Array, offset: number, length: number): Uint8Array | undefined {
  if (offset === 0 && length === bytes.length) return bytes;
  return offset + length <= bytes.length ? bytes.subarray(offset, offset + length) : undefined;
}

export const constantStorage = (bytes: Uint8Array): Storage => ({
  read: (offset, length) => sliceOf(bytes, offset, length),
});

export function partOf(
  { storage, offset }: Datum,
  type: SourceType,
  at: number,
  bits?: Datum["bits"],
): Datum {
  return { kind: "datum", type, storage, offset: offset + at, bits };
}

export function addressOf({ storage: { address }, offset }: Datum): bigint | undefined {
  return address === undefined ? address : address + BigInt(offset);
}

export const tryBytes = (datum: Datum): Uint8Array | undefined =>
  datum.storage.read(datum.offset, extentOf(datum));

export const requireBytes = (datum: Datum): Uint8Array =>
  tryBytes(datum) ?? fail("the value has been optimized out", "a build with -O0 keeps all values");

/** Of a number, an enumeration or a pointer. */
export function numberOf(datum: Datum): Numeric {
  const [type, all] = [bare(datum.type), littleEndian(requireBytes(datum))];
  if (isFloat(type)) return floatFromBits(all, type.size);

  return (isSigned(type) ? BigInt.asIntN : BigInt.asUintN)(
    widthOf(datum),
    all >> BigInt(datum.bits?.offset ?? 0),
  );
}

/** An integer wraps. */
export function numberDatum(type: SourceType, value: Numeric): Datum {
  const size = sizeOf(type);
  const bits = isFloat(bare(type)) ? floatBits(Number(value), size) : BigInt(value);
  return datumIn(constantStorage(bytesOf(bits, size)), type);
}

export const truth = (holds: boolean): Datum => numberDatum(BOOL, BigInt(holds));

/** `source` has the target's type. */
export function overwrite(target: Datum, source: Datum): void {
  const { storage, offset, bits } = target;
  if (!tryBytes(target)) fail("this cannot be set: it has been optimized out");
  if (!storage.write)
    fail("this cannot be set", "name a variable, a local, an operand, a global or `load_u8(address)`");
  if (!bits) return storage.write(offset, Uint8Array.from(requireBytes(source)));
  const mask = ((1n << BigInt(bits.size)) - 1n) << BigInt(bits.offset);
  const [old, field] = [
    littleEndian(requireBytes(target)),
    littleEndian(requireBytes(source)) << BigInt(bits.offset),
  ];
  storage.write(offset, bytesOf((old & ~mask) | (field & mask), extentOf(target)));
}
