// Splits a probe on an `if` or `br_if`, which depends only on whether the branch is taken, into one piece of code for
// each way.
import { fixedCells, ConstantFolder, type World } from "../script/fold.js";
import { constant, type Expr, type Statement } from "../script/tree.js";

const isCondition = (expr: Expr): boolean =>
  expr.kind === "state" &&
  expr.space === "arg" &&
  expr.index === 0 &&
  (expr.type === "u32" || expr.type === "i32");

class OneWay extends ConstantFolder {
  isTrue = false;

  override expression(expr: Expr): Expr {
    if (expr.kind === "cast" && expr.type === "bool" && isCondition(expr.value))
      return constant("bool", BigInt(this.isTrue));
    if (expr.kind === "chain" && expr.steps.length === 1 && isCondition(expr.first)) {
      const [{ operator, operand }] = expr.steps;
      const asksForZero =
        operand.kind === "const" && operand.value === 0n && (operator === "==" || operator === "!=");
      if (asksForZero) return constant("bool", BigInt(this.isTrue === (operator === "!=")));
    }
    return super.expression(expr);
  }
}

export function assumeCondition(
  world: World,
  statements: readonly Statement[],
  isTrue: boolean,
): Statement[] {
  return Object.assign(new OneWay(world, fixedCells(statements)), { isTrue }).statements(statements);
}
