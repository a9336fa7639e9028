// Splits a predicate into what selects sites, and what is left for run time.
import { isPure } from "../script/fold.js";
import type { Of } from "../script/syntax.js";
import { isLogical, joined, not, truth, type Expr } from "../script/tree.js";
import { callsAtMatchTime, isStatic, nodesOf } from "../script/visit.js";

export interface SplitPredicate {
  readonly filter?: Expr;
  readonly guard?: Expr;
}

const isLogic = (expr: Expr): expr is Of<Expr, "chain"> =>
  expr.kind === "chain" && isLogical(expr.steps[0].operator);

export const allOf = (conditions: readonly Expr[]): Expr | undefined =>
  conditions.length > 0 ? joined("&&", conditions) : undefined;

/** A static expression that is false only where the predicate is, and where leaving that out loses no call. */
function mayHold(predicate: Expr): Expr {
  let hasEffects = false;
  function estimate(expr: Expr, unknown: boolean): Expr {
    if (!hasEffects && isStatic(expr)) return expr;
    if (expr.kind === "unary" && expr.operator === "!") return not(estimate(expr.operand, !unknown));
    if (isLogic(expr)) {
      const first = estimate(expr.first, unknown);
      const steps = expr.steps.map((step) => ({ ...step, operand: estimate(step.operand, unknown) }));
      return { ...expr, first, steps };
    }
    hasEffects ||= !isPure(expr);
    return truth(unknown);
  }
  return estimate(predicate, true);
}

/** Without the conjuncts that hold wherever `mayHold` does. */
function remainder(predicate: Expr): Expr | undefined {
  if (!isLogic(predicate) || predicate.steps.some(({ operator }) => operator === "||")) return predicate;
  let hasEffects = false;
  return allOf(
    [predicate.first, ...predicate.steps.map(({ operand }) => operand)].filter((conjunct) => {
      if (!hasEffects && isStatic(conjunct)) return false;
      hasEffects ||= !isPure(conjunct);
      return true;
    }),
  );
}

export function splitPredicate(predicate: Expr | undefined): SplitPredicate {
  if (!predicate || isStatic(predicate)) return { filter: predicate };
  // A `@static` call is made once for a site, so it cannot be in both parts.
  const asksLibrary = nodesOf([predicate]).some(callsAtMatchTime);
  return asksLibrary ? { guard: predicate } : { filter: mayHold(predicate), guard: remainder(predicate) };
}
