import type { Value } from "./row.js";
import { HIST_AS_MAP, INTEGER_RANGES, isIntegerName, type MapType, type ValueType } from "./type-text.js";

export type Numeric = number | bigint;
export type MapValue = ReadonlyMap<Value, Value>;

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === "number" || typeof value === "bigint";
}

/** Whether adding values of this type means something, which it does not for `min` and `max`. */
export function isAdditive(type: ValueType): boolean {
  return type.kind === "scalar" && type.name !== "bool" && type.name !== "str";
}

export function isBool(type: ValueType): boolean {
  return type.kind === "scalar" && type.name === "bool";
}

/** The key and value types, if values of this type are maps. */
export function asMapType(type: ValueType): MapType | undefined {
  if (type.kind === "hist") return HIST_AS_MAP;
  return type.kind === "map" ? type : undefined;
}

/** Whether this is a `min` or `max` that never saw a sample. */
export function lacksSample(value: Value, type: ValueType): boolean {
  if (type.kind !== "min" && type.kind !== "max") return false;
  const { name } = type.of;
  const [lowest, highest] = isIntegerName(name) ? INTEGER_RANGES[name] : [-Infinity, Infinity];
  return type.kind === "min" ? (value as Numeric) >= highest : (value as Numeric) <= lowest;
}

/** Whether a variable still holds what it would if its probe had never run. */
export function isBlank(value: Value, type: ValueType): boolean {
  switch (type.kind) {
    case "scalar":
      return !value && !Number.isNaN(value);
    case "min":
    case "max":
      return lacksSample(value, type);
    case "tuple":
      return type.items.every((item, index) => isBlank((value as Value[])[index], item));
    case "map":
    case "hist":
      return (value as MapValue).size === 0;
    case "stack":
      return (value as Value[]).length === 0;
    case "v128":
      return (value as Value[]).every((half) => !half);
  }
}

export interface Leaf {
  /** The indexes that lead to it through nested tuples. */
  readonly path: readonly number[];
  readonly type: ValueType;
}

/** The parts of a tuple, flattened. Any other type is its own single leaf. */
export function leavesOf(type: ValueType, path: readonly number[] = []): Leaf[] {
  if (type.kind !== "tuple") return [{ path, type }];
  return type.items.flatMap((item, index) => leavesOf(item, [...path, index]));
}

export function leafValue(value: Value, { path }: Leaf): Value {
  return path.reduce((tuple, index) => (tuple as Value[])[index], value);
}

/** Adds without wrapping or rounding integers: a sum too large for a `number` becomes a `bigint`. */
export function addExactly(left: Numeric, right: Numeric): Numeric {
  if (typeof left === "bigint" && typeof right === "bigint") return left + right;
  if (typeof left === "number" && typeof right === "number") {
    const sum = left + right;
    if (Number.isSafeInteger(sum) || !Number.isSafeInteger(left) || !Number.isSafeInteger(right)) return sum;
  }
  const isWhole = (value: Numeric): boolean => typeof value === "bigint" || Number.isInteger(value);
  return isWhole(left) && isWhole(right) ? BigInt(left) + BigInt(right) : Number(left) + Number(right);
}

/** Ascending, for two values of one type. NaN comes last. */
export function compareValues(left: Value, right: Value): number {
  if (Array.isArray(left) && Array.isArray(right)) {
    for (let index = 0; index < Math.min(left.length, right.length); index++) {
      const order = compareValues(left[index], right[index]);
      if (order !== 0) return order;
    }
    return left.length - right.length;
  }
  if (left < right) return -1;
  return left > right ? 1 : Number(Number.isNaN(left)) - Number(Number.isNaN(right));
}
