// The types of the probe language.
import { HEAP, type NumberKind, type ValType } from "../../wasm/types.js";

export const INTEGERS = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64"] as const;
export const FLOATS = ["f32", "f64"] as const;
const REFERENCES = ["funcref", "externref", "anyref", "exnref"] as const;
export const SCALARS = [...INTEGERS, ...FLOATS, ...REFERENCES, "bool", "str", "stack"] as const;

export type IntegerType = (typeof INTEGERS)[number];
export type ReferenceType = (typeof REFERENCES)[number];

/** `unknown` stands for a type that only a site can tell, while a script is checked without one. */
export type Scalar = (typeof SCALARS)[number] | "unknown";

export interface TupleType {
  readonly kind: "tuple";
  readonly items: readonly Type[];
  readonly alias?: "v128";
}

export interface MapType {
  readonly kind: "map";
  readonly key: Type;
  readonly value: Type;
  readonly alias?: "hist";
}

/** A number that keeps the least or the greatest of the samples added to it. */
export interface ExtremeType {
  readonly kind: "min" | "max";
  readonly of: Scalar;
}

export type Type = Scalar | TupleType | MapType | ExtremeType;

export const tupleOf = (...items: Type[]): TupleType => ({ kind: "tuple", items });
export const VOID = tupleOf();
export const V128: TupleType = { ...tupleOf("u64", "u64"), alias: "v128" };
export const HIST: MapType = { kind: "map", key: "i64", value: "u64", alias: "hist" };

const INTEGER_BITS = new Map<Type, number>(INTEGERS.map((type) => [type, Number(type.slice(1))]));
const REFERENCE_SET = new Set<Type>(REFERENCES);

export const isInteger = (type: Type): type is IntegerType => INTEGER_BITS.has(type);
export const isFloat = (type: Type): type is "f32" | "f64" => type === "f32" || type === "f64";
export const isNumeric = (type: Type): type is IntegerType | "f32" | "f64" =>
  isInteger(type) || isFloat(type);
export const isNumberOrBool = (type: Type): type is IntegerType | "f32" | "f64" | "bool" =>
  isNumeric(type) || type === "bool";
export const isReference = (type: Type): type is ReferenceType => REFERENCE_SET.has(type);
export const isSigned = (type: Scalar): boolean => type[0] === "i";
export const isMap = (type: Type): type is MapType => typeof type !== "string" && type.kind === "map";
export const isTuple = (type: Type): type is TupleType => typeof type !== "string" && type.kind === "tuple";
export const isExtreme = (type: Type): type is ExtremeType => typeof type !== "string" && "of" in type;
export const bitsOf = (type: Scalar): number => INTEGER_BITS.get(type) ?? (type === "f64" ? 64 : 32);

/** The Wasm type that holds a scalar. Strings and stacks are addresses in `whamm_core`. */
export function carrierOf(type: Scalar): NumberKind | ReferenceType {
  if (isFloat(type) || isReference(type)) return type;
  return type === "i64" || type === "u64" ? "i64" : "i32";
}

/** The scalars that make up a value. A map is its address. */
export function leavesOf(type: Type): Scalar[] {
  if (typeof type === "string") return [type];
  if (type.kind === "tuple") return type.items.flatMap(leavesOf);
  return [type.kind === "map" ? "u32" : type.of];
}

export function typeText(type: Type): string {
  if (typeof type === "string") return type;
  if (type.kind === "tuple") return type.alias ?? `(${type.items.map(typeText).join(",")})`;
  if (type.kind === "map") return type.alias ?? `map<${typeText(type.key)},${typeText(type.value)}>`;
  return `${type.kind}<${type.of}>`;
}

export const sameType = (left: Type, right: Type): boolean =>
  left === right || typeText(left) === typeText(right);

/** Whether values of both types are the same to Wasm, as a `u8` and an `i32` are. */
export function sameCarrier(left: Type, right: Type): boolean {
  if (!isNumberOrBool(left) || !isNumberOrBool(right)) return sameType(left, right);
  return carrierOf(left) === carrierOf(right);
}

const NO_FUNC = -0x0d;
const NO_EXTERN = -0x0e;

/** `isFunctionType` tells whether a type index names a function type. */
export function fromValType(type: ValType, isFunctionType: (index: number) => boolean = () => false): Type {
  if (type.kind !== "ref") return type.kind === "v128" ? V128 : type.kind;
  const { heap } = type;
  if (heap === HEAP.func || heap === NO_FUNC || (heap >= 0 && isFunctionType(heap))) return "funcref";
  if (heap === HEAP.extern || heap === NO_EXTERN) return "externref";
  return heap === HEAP.exn || heap === HEAP.noexn ? "exnref" : "anyref";
}
