import { fail, type Span } from "../../../diagnostics/diagnostic.js";
import {
  bitsOf,
  isInteger,
  isMap,
  isNumeric,
  isReference,
  isTuple,
  leavesOf,
  type Type,
} from "../../events/types.js";
import type { Arithmetic, Expression, Of, Operator } from "../syntax.js";
import {
  binary,
  cast,
  isComparison,
  isLogical,
  joined,
  not,
  scalar,
  sequence,
  truth,
  type Expr,
  type Typed,
} from "../tree.js";
import { checkAs, checkCondition, checkExpression, checkTogether } from "./expressions.js";
import type { Scope } from "./scope.js";
import { describe, hold, single } from "./values.js";

type Chain = Of<Expression, "chain">;

function accepts(operator: Operator | "~", type: Type): boolean {
  if (type === "unknown") return true;
  if (operator === "==" || operator === "!=") return !isMap(type) && !leavesOf(type).some(isReference);
  if (/^[&|^]$/.test(operator)) return isInteger(type) || type === "bool";
  return /^(<<|>>|~)$/.test(operator) ? isInteger(type) : isNumeric(type);
}

export function requireOperator(operator: Operator | "~", type: Type, span: Span): void {
  if (accepts(operator, type)) return;
  const hint = type === "bool" ? "convert it first, as in `(flag as u32)`" : undefined;
  fail(`\`${operator}\` does not apply to ${describe(type)}`, hint, span);
}

export function checkUnary(
  scope: Scope,
  { operator, operand, span }: Of<Expression, "unary">,
  wanted?: Type,
): Expr {
  if (operator === "!") return not(checkCondition(scope, operand));
  const value = single(checkExpression(scope, operand, wanted), operand.span);
  requireOperator(operator, value.type, span);
  return { kind: "unary", type: value.type, operator, operand: value };
}

function checkLogic(scope: Scope, { first, steps, span }: Chain): Expr {
  const firstOr = steps.findIndex(({ operator }) => operator === "||");
  if (firstOr >= 0 && steps.slice(firstOr).some(({ operator }) => operator === "&&")) {
    scope.shared.log.warn(
      "`&&` and `||` bind equally: `a || b && c` is `(a || b) && c`",
      "add parentheses",
      span,
    );
  }
  const head = checkCondition(scope, first);
  let known = scope.surroundings.decide(head);
  const conditions = steps.map(({ operator, operand: syntax }) => {
    const deciding = operator === "||";
    if (known === deciding) return { operator, operand: truth(deciding) };
    const operand = checkCondition(scope, syntax);
    const own = scope.surroundings.decide(operand);
    known = known !== undefined || own === deciding ? own : undefined;
    return { operator, operand };
  });
  return { kind: "chain", type: "bool", first: head, steps: conditions };
}

export function compare(left: Typed, operator: Operator, right: Typed, span: Span): Expr {
  requireOperator(operator, left.type, span);
  if (!isTuple(left.type)) return binary(left.parts[0], operator, right.parts[0]);
  const [one, other] = [hold(left), hold(right)];
  const pairs = one.value.parts.map((part, at) => binary(part, "==", other.value.parts[at]));
  const equal = joined("&&", [truth(true), ...pairs]);
  return sequence([...one.statements, ...other.statements], operator === "==" ? equal : not(equal));
}

function checkComparisons(scope: Scope, { first, steps: [step, ...later], span }: Chain): Expr {
  const [left, right] = checkTogether(scope, [first, step.operand]);
  const steps = later.map(({ operator, operand }) => {
    if (!accepts(operator, "bool")) fail("comparisons do not chain", "write `a < b && b < c`", span);
    return { operator, operand: checkAs(scope, operand, "bool").parts[0] };
  });
  const head = compare(left, step.operator, right, span);
  return steps.length === 0 ? head : { kind: "chain", type: "bool", first: head, steps };
}

/** The right operand for a left one of the given type. The count of a shift may be any integer. */
export function checkOperand(scope: Scope, type: Type, operator: Arithmetic, operand: Expression): Expr {
  requireOperator(operator, type, operand.span);
  if (operator !== "<<" && operator !== ">>") return checkAs(scope, operand, type).parts[0];
  const count = single(checkExpression(scope, operand, type), operand.span);
  requireOperator(operator, count.type, operand.span);
  const width = isInteger(type) ? Math.max(32, bitsOf(type)) : Infinity;
  if (operand.kind === "integer" && operand.value >= width) {
    scope.shared.log.warn(
      `a shift of ${describe(type)} by ${operand.value} is one by ${operand.value % BigInt(width)}`,
      width === 32 ? "widen the left side first, with `as u64`" : undefined,
      operand.span,
    );
  }
  return cast(count, leavesOf(type)[0]);
}

export function checkChain(scope: Scope, syntax: Chain, wanted?: Type): Expr {
  const { first, steps, span } = syntax;
  const { operator } = steps[0];
  if (isLogical(operator)) return checkLogic(scope, syntax);
  if (isComparison(operator)) return checkComparisons(scope, syntax);

  const hint = wanted && (isNumeric(wanted) || wanted === "unknown") ? wanted : undefined;
  let operands: Typed[];
  if (operator === "<<" || operator === ">>") {
    const head = checkExpression(scope, first, hint);
    operands = [
      head,
      ...steps.map(({ operand }) => scalar(checkOperand(scope, head.type, operator, operand))),
    ];
  } else operands = checkTogether(scope, [first, ...steps.map(({ operand }) => operand)], hint);
  requireOperator(operator, operands[0].type, span);
  const [head, ...rest] = operands.map(({ parts }) => parts[0]);
  return {
    kind: "chain",
    type: head.type,
    first: head,
    steps: steps.map((step, at) => ({ ...step, operand: rest[at] })),
    span,
  };
}
