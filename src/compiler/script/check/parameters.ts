// `param`: a constant with a default, which the user can set.
import { fail } from "../../../diagnostics/diagnostic.js";
import { Folder, isValue, type World } from "../fold.js";
import { parseExpression } from "../parse.js";
import type { Type } from "../../events/types.js";
import type { Expression, Item, Of } from "../syntax.js";
import { constant, scalar, type Typed } from "../tree.js";
import { checkAs } from "./expressions.js";
import type { Scope } from "./scope.js";

function checkConstant(scope: Scope, name: string, syntax: Expression, type: Type): Typed {
  const refuse = (): never => fail(`the value of \`${name}\` must be a constant`, undefined, syntax.span);
  const nothing: World = {
    get app() {
      return refuse();
    },
    memoryOf: refuse,
    callNow: refuse,
  };
  const folder = new Folder(nothing, new Set());
  const parts = checkAs(scope, syntax, type).parts.map((part) => folder.expression(part));
  return parts.length > 0 && parts.every(isValue) ? { type, parts } : refuse();
}

export function checkParameter(
  scope: Scope,
  { name: { text: name }, type: written, value }: Of<Item, "param">,
  given: Readonly<Record<string, string>>,
): Typed {
  const type = scope.resolveType(written);
  const byDefault = checkConstant(scope, name, value, type);
  if (!Object.hasOwn(given, name)) return byDefault;
  if (type === "str") return scalar(constant(type, given[name]));
  return checkConstant(scope, name, parseExpression({ name: `-D ${name}`, text: given[name] }), type);
}
