// Arrays: their declaration, and the way to an element.
import { fail } from "../../../diagnostics/diagnostic.js";
import { bitsOf, leavesOf, VOID, type Type } from "../../events/types.js";
import { layoutOf } from "../../../state/layout.js";
import type { Expression, Name, Of, TypeSyntax } from "../syntax.js";
import * as tree from "../tree.js";
import type { Const, Expr, ScriptArray } from "../tree.js";
import { checkKind } from "./expressions.js";
import { checkConstant } from "./parameters.js";
import { requireStorable, type Scope } from "./scope.js";

const MAX_BYTES = 2n ** 30n;

function strideOf(element: Type): number {
  if (typeof element !== "string") return layoutOf(leavesOf(element)).size;
  return element === "bool" ? 1 : bitsOf(element) / 8;
}

export function declareArray(scope: Scope, name: Name, syntax: Of<TypeSyntax, "array">): void {
  const element = scope.plainType(syntax.element);
  requireStorable(element, "an array", syntax.span);
  const [{ value }] = checkConstant(scope, "the length of an array", syntax.length, "u64").parts as Const[];
  const [length, stride] = [value as bigint, strideOf(element)];
  if (length * BigInt(stride) > MAX_BYTES)
    fail(
      `this array has ${length * BigInt(stride)} bytes, and the limit is ${MAX_BYTES}`,
      "use a map",
      syntax.span,
    );
  scope.define(name, VOID, "script", { array: { element, length: Number(length), stride } });
}

export interface Element {
  readonly array: ScriptArray;
  /** In bytes. It traps for an index outside the array. */
  readonly offset: Expr;
}

/** Nothing if what is indexed is no array. */
export function checkElement(scope: Scope, { target, key }: Of<Expression, "index">): Element | undefined {
  const found = target.kind === "name" ? scope.find(target.text) : undefined;
  if (!found || !("cells" in found) || !found.array) return undefined;
  const { array, name } = found;
  const written = checkKind(scope, key, "an integer", "u64");
  const [index] = tree.temporary("u64").cells;
  const complaint = tree.constant("str", `an index is outside the array \`${name}\``);
  const trap = tree.builtinAction("trap", complaint);
  const isOutside = tree.binary(index, ">=", tree.constant("u64", BigInt(array.length)));
  const offset = tree.binary(tree.cast(index, "u32"), "*", tree.u32(array.stride));
  return {
    array,
    offset: tree.sequence([tree.set(index, tree.cast(written, "u64")), tree.when(isOutside, [trap])], offset),
  };
}
