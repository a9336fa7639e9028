import type { Scalar, Type } from "../events/types.js";

const LETTERS: Partial<Record<Scalar, string>> = {
  u64: "L",
  i64: "l",
  f32: "f",
  f64: "d",
  bool: "?",
  str: "s",
  stack: "k",
};

/** A type as `whamm_core` reads it: a letter for each scalar, brackets for tuples, and `m` ahead of a map's two types. */
export function shapeOf(type: Type): string {
  if (typeof type === "string") return LETTERS[type] ?? (type.startsWith("i") ? "i" : "I");
  if (type.kind === "tuple") return `(${type.items.map(shapeOf).join("")})`;
  return type.kind === "map" ? `m${shapeOf(type.key)}${shapeOf(type.value)}` : shapeOf(type.of);
}
