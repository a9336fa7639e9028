// `param`: a constant with a default, which the user can set.
import { fail } from "../../../diagnostics/diagnostic.js";
import { fixedCells, ConstantFolder, isValue, type World } from "../fold.js";
import { parseExpression } from "../parse.js";
import { isNumberOrBool, type Type } from "../../events/types.js";
import type { Expression, Item, Of } from "../syntax.js";
import { constant, scalar, type Const, type Typed } from "../tree.js";
import { checkAs } from "./expressions.js";
import type { Scope } from "./scope.js";

export function checkConstant(scope: Scope, what: string, syntax: Expression, type: Type): Typed {
  const refuse = (): never => fail(`${what} must be a constant`, undefined, syntax.span);
  const nothing: World = {
    get app() {
      return refuse();
    },
    memoryOf: refuse,
    callNow: refuse,
  };
  const written = checkAs(scope, syntax, type).parts;
  const constantFolder = new ConstantFolder(nothing, fixedCells(written));
  const parts = written.map((part) => constantFolder.expression(part));
  return parts.length > 0 && parts.every(isValue) ? { type, parts } : refuse();
}

/** `settings` gets the value of a number or a `bool` that the user has given. */
export function checkParameter(
  scope: Scope,
  { name: { text: name }, type: written, value }: Of<Item, "param">,
  given: Readonly<Record<string, string>>,
  settings: Record<string, string>,
): Typed {
  const type = scope.resolveType(written);
  const what = `the value of \`${name}\``;
  const byDefault = checkConstant(scope, what, value, type);
  if (!Object.hasOwn(given, name)) return byDefault;
  if (type === "str") return scalar(constant(type, given[name]));
  const chosen = checkConstant(scope, what, parseExpression({ name: `-D ${name}`, text: given[name] }), type);
  const [{ value: result }] = chosen.parts as Const[];
  if (isNumberOrBool(type)) settings[name] = `${type === "bool" ? result !== 0n : result}`;
  return chosen;
}
