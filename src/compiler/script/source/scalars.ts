// Numbers, enumerations and pointers of the source as values of the probe language.
import { extentOf, widthOf } from "../../../symbols/dwarf/access.js";
import type { Field } from "../../../symbols/dwarf/fields.js";
import { bare, isFloat, isInteger, isSigned, sizeOf } from "../../../symbols/dwarf/types.js";
import type { SourceType } from "../../../symbols/dwarf/types.js";
import { bitsOf, type Scalar } from "../../events/types.js";
import { builtinValue, cast, coreValue, type Expr, type Statement } from "../tree.js";
import { op } from "./builder.js";
import { extended } from "./locations.js";
import { bitsIn, withBits, WORD, type Storage } from "./storage.js";

/** A variable of the source, or a part of one. */
export interface Value extends Field {
  readonly storage: Storage;
  /** Of an array whose length only a run can tell. */
  readonly count?: Expr;
}

export const valueIn = (storage: Storage, type: SourceType): Value => ({ type, storage, offset: 0 });

export function partOf({ storage, offset }: Value, part: Field): Value {
  return { type: part.type, storage, offset: offset + part.offset, bits: part.bits };
}

/** Undefined for what is no number, or has more bits than the language's types. A `long double` is rounded. */
export function scalarTypeOf(given: SourceType): Scalar | undefined {
  const [type, size] = [bare(given), sizeOf(given)];
  if (isFloat(type)) return size === 4 ? "f32" : size === 8 || size === 16 ? "f64" : undefined;
  if (type.kind === "base" && type.encoding === "boolean") return "bool";
  if (!(isInteger(type) || type.kind === "pointer") || size > WORD) return undefined;
  return `${isSigned(type) ? "i" : "u"}${8 * 2 ** Math.ceil(Math.log2(size))}` as Scalar;
}

/** The halves of a number of 16 bytes, the low one first. */
export function halvesOf({ storage, offset }: Value): [Expr, Expr] | undefined {
  const [low, high] = [0, WORD].map((at) => storage.read(offset + at, WORD));
  return low && high && [low, high];
}

/** A packed bit field of up to 64 bits may reach into a ninth byte. */
function fieldBits(value: Value, { offset: first, size }: NonNullable<Value["bits"]>): Expr | undefined {
  const { storage, offset } = value;
  const low = storage.read(offset, Math.min(WORD, extentOf(value)));
  if (extentOf(value) <= WORD) return low && bitsIn(low, first, size);
  const high = storage.read(offset + WORD, 1);
  return low && high && op(op(low, ">>", first), "|", op(cast(high, "u64"), "<<", 64 - first));
}

/** Of a value that has a scalar type. Undefined if it is optimised away. */
export function readScalar(value: Value): Expr | undefined {
  const [type, scalar, size] = [bare(value.type), scalarTypeOf(value.type)!, sizeOf(value.type)];
  if (size > WORD) {
    const halves = halvesOf(value);
    return halves && coreValue("quad_to_f64", "f64", ...halves);
  }
  const word = value.bits ? fieldBits(value, value.bits) : value.storage.read(value.offset, size);
  if (!word) return undefined;
  if (isFloat(type)) return builtinValue(`${scalar}_from_bits`, word);
  const width = widthOf(value);
  return scalar === "bool" || width === bitsOf(scalar)
    ? cast(word, scalar)
    : extended(word, width, isSigned(type), scalar);
}

/** `number` has the value's scalar type, and may be used several times. Undefined if the value cannot be set. */
export function writeScalar(value: Value, number: Expr): Statement[] | undefined {
  const { storage, offset, bits: field } = value;
  const size = extentOf(value);
  const bits = cast(isFloat(bare(value.type)) ? builtinValue(`${number.type}_bits`, number) : number, "u64");
  const old = size <= WORD ? storage.read(offset, size) : undefined;
  return old && storage.write?.(offset, size, field ? withBits(old, field.offset, field.size, bits) : bits);
}
