// Checked values: fitting them to a type, and holding them in temporaries.
import { fail, type Span } from "../../../diagnostics/diagnostic.js";
import {
  isExtreme,
  isMap,
  isNumberOrBool,
  isTuple,
  leavesOf,
  sameCarrier,
  sameType,
  typeText,
} from "../../events/types.js";
import type { Scalar, Type } from "../../events/types.js";
import { cast, sequence, set, temporary, zeroOf, type Expr, type Statement, type Typed } from "../tree.js";

export const describe = (type: Type): string =>
  leavesOf(type).length === 0 ? "nothing" : `\`${typeText(type)}\``;

/** A `min` or `max` reads as its number. */
export const readable = (type: Type): Type => (isExtreme(type) ? type.of : type);

/** Stands in for a value whose shape only a site can tell, and keeps its effects in sight. */
export function unknownFrom(value: Typed, type: Type = "unknown"): Typed {
  const { statements } = hold(value);
  return after(statements, { type, parts: temporary(type).cells });
}

function fits(actual: Type, wanted: Type, agree: (left: Type, right: Type) => boolean): boolean {
  if (actual === "unknown" || wanted === "unknown") return true;
  if (isMap(actual) && isMap(wanted))
    return fits(actual.key, wanted.key, sameType) && fits(actual.value, wanted.value, sameType);
  if (!isTuple(actual) || !isTuple(wanted)) return agree(actual, wanted);
  return (
    actual.items.length === wanted.items.length &&
    actual.items.every((item, at) => fits(item, wanted.items[at], agree))
  );
}

/** With `loosely`, types that Wasm does not tell apart agree, as they do in a call to a library. */
export function fit(value: Typed, wanted: Type, span: Span, loosely = false): Typed {
  if (!fits(value.type, wanted, loosely ? sameCarrier : sameType)) {
    const canCast = [value.type, wanted].every(isNumberOrBool);
    const hint =
      wanted === "bool" ? "compare it, as in `x != 0`" : `convert it with \`as ${typeText(wanted)}\``;
    fail(`expected ${describe(wanted)}, found ${describe(value.type)}`, canCast ? hint : undefined, span);
  }
  const leaves = leavesOf(wanted);
  if (leaves.length !== value.parts.length) return unknownFrom(value, wanted);
  return { ...value, type: wanted, parts: value.parts.map((part, at) => cast(part, leaves[at])) };
}

export function single(value: Typed, span: Span): Expr {
  if (typeof value.type !== "string")
    fail(`expected a single value, found ${describe(value.type)}`, undefined, span);
  return value.parts[0];
}

/** Evaluates a value now, so that its parts can be used later, in any order and any number of times. */
export function hold({ type, parts, effects = [] }: Typed): { statements: Statement[]; value: Typed } {
  const statements = [...effects];
  const held = parts.map((part): Expr => {
    const isFixed =
      part.kind === "const" || part.kind === "bound" || (part.kind === "cell" && isMap(part.variable.type));
    if (isFixed) return part;
    const [cell] = temporary(part.type).cells;
    statements.push(set(cell, part));
    return cell;
  });
  return { statements, value: { type, parts: held } };
}

/** The value, with statements that run ahead of it. */
export function after(statements: readonly Statement[], { type, parts, effects = [] }: Typed): Typed {
  if (parts.length === 0) return { type, parts, effects: [...statements, ...effects] };
  return { type, parts: [sequence(statements, parts[0]), ...parts.slice(1)] };
}

export const zeroValue = (type: Type): Typed => ({
  type,
  parts: leavesOf(type).map((leaf: Scalar) => zeroOf(leaf)),
});

/** The item of a tuple at `position`, among the things that stand for the tuple's scalars. */
export function itemOf<T>(
  type: Type,
  parts: readonly T[],
  position: number,
  span: Span,
): { type: Type; parts: T[] } {
  if (!isTuple(type)) fail(`${describe(type)} is not a tuple`, undefined, span);
  if (position >= type.items.length) {
    fail(`${describe(type)} has no item ${position}`, "items count from 0", span);
  }
  const start = type.items.slice(0, position).flatMap(leavesOf).length;
  const item = type.items[position];
  return { type: item, parts: parts.slice(start, start + leavesOf(item).length) };
}
