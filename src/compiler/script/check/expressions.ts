import { fail, type Span } from "../../../diagnostics/diagnostic.js";
import {
  bitsOf,
  isFloat,
  isInteger,
  isMap,
  isNumberOrBool,
  isNumeric,
  isReference,
  isTuple,
  type Scalar,
  type Type,
} from "../../events/types.js";
import { convert, wrap } from "../arithmetic.js";
import type { Expression, Of } from "../syntax.js";
import {
  cast,
  choice,
  constant,
  isArithmetic,
  scalar,
  set,
  temporary,
  truth,
  when,
  type Expr,
  type Statement,
  type Typed,
} from "../tree.js";
import { checkCall, checkMethod } from "./calls.js";
import { checkLookup } from "./maps.js";
import { adapts, checkName, specialFloat } from "./names.js";
import { checkChain, checkUnary } from "./operators.js";
import { tupleAt, type Scope } from "./scope.js";
import { checkSourceValue, rootOf } from "./source-values.js";
import { after, describe, fit, hold, itemOf, readable, single, unknownFrom } from "./values.js";

function checkNumber(scope: Scope, value: bigint | number, span: Span, wanted?: Type): Expr {
  if (typeof value === "bigint" && wrap("i64", value) !== value && wrap("u64", value) !== value) {
    if (!wanted || !isFloat(wanted)) fail(`${value} does not fit in 64 bits`, undefined, span);
  }
  if (wanted === "unknown") return constant(wanted, value);
  const natural =
    typeof value === "number"
      ? "f64"
      : (["i32", "i64", "u64"] as const).find((type) => wrap(type, value) === value)!;
  const type = wanted && isNumberOrBool(wanted) ? wanted : natural;
  const converted = convert(value, type) ?? fail(`${value} does not fit in \`${type}\``, undefined, span);
  const bits = bitsOf(type);
  const isKept =
    typeof value === "number"
      ? Number(converted) === value
      : BigInt.asIntN(bits, value) === value || BigInt.asUintN(bits, value) === value;
  if (isInteger(type) && !isKept)
    scope.shared.log.warn(`${value} does not fit in \`${type}\`, and becomes ${converted}`, undefined, span);
  return constant(type, converted);
}

/** Whether the expression is made of literals, and so takes the type that its use asks for. */
function isFlexible(scope: Scope, syntax: Expression): boolean {
  switch (syntax.kind) {
    case "integer":
    case "float":
      return true;
    case "name":
      return specialFloat(scope, syntax.text) !== undefined || adapts(scope, syntax.text);
    case "unary":
      return syntax.operator !== "!" && isFlexible(scope, syntax.operand);
    case "chain":
      return (
        isFlexible(scope, syntax.first) &&
        syntax.steps.every(({ operator, operand }) => isArithmetic(operator) && isFlexible(scope, operand))
      );
    case "choice":
      return isFlexible(scope, syntax.then) && isFlexible(scope, syntax.otherwise);
    case "tuple":
      return syntax.items.some((item) => isFlexible(scope, item));
    default:
      return false;
  }
}

const BY_BREADTH: readonly Type[] = ["f64", "u64", "i64", "u32", "u16"];

/** Checks expressions that must have one type: that of the first that is not made of literals. */
export function checkTogether(scope: Scope, syntaxes: readonly Expression[], wanted?: Type): Typed[] {
  const leader = syntaxes.findIndex((syntax) => !isFlexible(scope, syntax));
  if (leader < 0) wanted ??= scope.literalTypes.get(syntaxes[0]);
  if (leader < 0 && !wanted) {
    const natural = syntaxes.map((syntax) => checkExpression(scope, syntax));
    const type = BY_BREADTH.find((each) => natural.some((value) => value.type === each)) ?? natural[0].type;
    scope.literalTypes.set(syntaxes[0], type);
    return natural.map((value, at) => (value.type === type ? value : checkAs(scope, syntaxes[at], type)));
  }
  // Beside a number, a pointer to text is its address.
  const isBesideNumber =
    leader >= 0 && rootOf(syntaxes[leader]) && syntaxes.some((each) => isFlexible(scope, each));
  const lead = checkExpression(scope, syntaxes[Math.max(0, leader)], isBesideNumber ? "u64" : wanted);
  return syntaxes.map((syntax, at) =>
    at === Math.max(0, leader) ? lead : checkAs(scope, syntax, lead.type),
  );
}

function checkChoice(scope: Scope, syntax: Of<Expression, "choice">, wanted?: Type): Typed {
  const condition = checkCondition(scope, syntax.condition);
  const isDecided = scope.surroundings.decide(condition);
  if (isDecided !== undefined)
    return checkExpression(scope, isDecided ? syntax.then : syntax.otherwise, wanted);
  const [then, otherwise] = checkTogether(scope, [syntax.then, syntax.otherwise], wanted);
  const { type } = then;
  if (isMap(type)) fail("`?` cannot choose between maps", "use `if`", syntax.span);
  if (then.parts.length === 1) return { type, parts: [choice(condition, then.parts[0], otherwise.parts[0])] };
  const { cells } = temporary(type);
  const keep = ({ parts, effects = [] }: Typed): Statement[] => [
    ...effects,
    ...parts.map((part, at) => set(cells[at], part)),
  ];
  return after([when(condition, keep(then), keep(otherwise))], { type, parts: cells });
}

function checkCast(scope: Scope, syntax: Of<Expression, "cast">): Typed {
  const type = scope.resolveType(syntax.type);
  const value = single(checkExpression(scope, syntax.value, rootOf(syntax.value) && type), syntax.value.span);
  const canCast = [type, value.type].every((each) => each === "unknown" || isNumberOrBool(each));
  if (!canCast && type !== value.type)
    fail(`cannot convert ${describe(value.type)} to ${describe(type)}`, undefined, syntax.span);
  return scalar(cast(value, type as Scalar));
}

function checkTuple(scope: Scope, { items, span }: Of<Expression, "tuple">, wanted?: Type): Typed {
  const values = items.map((item, at) => {
    const value = checkExpression(
      scope,
      item,
      wanted === "unknown" ? wanted : wanted && isTuple(wanted) ? wanted.items[at] : undefined,
    );
    if (!isTuple(value.type) || value.parts.length === 0) single(value, item.span);
    return value;
  });
  return {
    type: tupleAt(
      values.map(({ type }) => type),
      span,
    ),
    parts: values.flatMap(({ parts }) => parts),
  };
}

function checkItem(scope: Scope, { target, position, span }: Of<Expression, "item">): Typed {
  const tuple = checkExpression(scope, target);
  if (tuple.type === "unknown") return unknownFrom(tuple);
  const isPlace = tuple.parts.every(({ kind }) => kind === "cell" || kind === "state");
  const { statements, value } = isPlace ? { statements: [], value: tuple } : hold(tuple);
  return after(statements, itemOf(value.type, value.parts, position, span));
}

function checkAnnotated(scope: Scope, { annotation, value, span }: Of<Expression, "annotated">): Typed {
  if (annotation.text === "init") fail("`@init` must be a whole statement", undefined, span);
  if (annotation.text !== "static")
    fail(`\`@${annotation.text}\` is not an annotation`, "use `@static` or `@init`", annotation.span);
  if (value.kind !== "method") fail("`@static` belongs before a call to a library", undefined, span);
  return checkMethod(scope, value, true);
}

function checkAny(scope: Scope, syntax: Expression, wanted?: Type): Typed {
  if (rootOf(syntax)) return checkSourceValue(scope, syntax, wanted);
  switch (syntax.kind) {
    case "source":
    case "member":
    case "dereference":
    case "address":
      return fail(
        `only a variable of the source has ${syntax.kind === "member" ? "members" : "an address or a target"}`,
        "those start with `$`, as in `$req->path`; a method takes `()`",
        syntax.span,
      );
    case "integer":
    case "float":
      return scalar(checkNumber(scope, syntax.value, syntax.span, wanted));
    case "boolean":
      return scalar(truth(syntax.value));
    case "string":
      return scalar(constant("str", syntax.value));
    case "name": {
      const float = specialFloat(scope, syntax.text);
      return float === undefined
        ? checkName(scope, syntax, wanted)
        : scalar(checkNumber(scope, float, syntax.span, wanted));
    }
    case "tuple":
      return checkTuple(scope, syntax, wanted);
    case "unary":
      return scalar(checkUnary(scope, syntax, wanted));
    case "chain":
      return scalar(checkChain(scope, syntax, wanted));
    case "cast":
      return checkCast(scope, syntax);
    case "choice":
      return checkChoice(scope, syntax, wanted);
    case "index":
      return checkLookup(scope, syntax);
    case "item":
      return checkItem(scope, syntax);
    case "call":
      return checkCall(scope, syntax, wanted);
    case "method":
      return checkMethod(scope, syntax);
    case "annotated":
      return checkAnnotated(scope, syntax);
  }
}

/** `wanted` guides literals; the result may have another type. */
export function checkExpression(scope: Scope, syntax: Expression, wanted?: Type): Typed {
  const value = checkAny(scope, syntax, wanted);
  return { ...value, type: readable(value.type) };
}

export function checkAs(scope: Scope, syntax: Expression, type: Type, loosely = false): Typed {
  return fit(checkExpression(scope, syntax, type), type, syntax.span, loosely);
}

export function checkCondition(scope: Scope, syntax: Expression): Expr {
  return fit(checkExpression(scope, syntax), "bool", syntax.span).parts[0];
}

const KINDS = { "an integer": isInteger, "a number": isNumeric, "a reference": isReference };

/** A value of any type of this kind. */
export function checkKind(scope: Scope, syntax: Expression, kind: keyof typeof KINDS, wanted?: Type): Expr {
  const value = single(checkExpression(scope, syntax, wanted), syntax.span);
  if (value.type !== "unknown" && !KINDS[kind](value.type))
    fail(`expected ${kind}, found ${describe(value.type)}`, undefined, syntax.span);
  return value;
}
