import { fail } from "../../../diagnostics/diagnostic.js";
import { leavesOf } from "../../events/types.js";
import { MAX_NESTED_ARMS } from "../nesting.js";
import type { Expression, Name, Of, Statement as Syntax } from "../syntax.js";
import { joined, not, set, temporary, truth, when, type Cell, type Expr, type Statement } from "../tree.js";
import { alwaysLeaves } from "../visit.js";
import { checkAssignment } from "./assignment.js";
import { assignAll } from "./calls.js";
import { checkDeclaration } from "./declarations.js";
import { checkAs, checkCondition, checkExpression } from "./expressions.js";
import { requireMap, walkMap } from "./maps.js";
import { compare } from "./operators.js";
import type { Scope } from "./scope.js";
import { checkSourceAssignment, rootOf } from "./source-values.js";
import { describe, hold, readable } from "./values.js";

function checkEvaluation(scope: Scope, syntax: Expression): Statement[] {
  if (syntax.kind === "annotated" && syntax.annotation.text === "init") {
    if (syntax.value.kind !== "method")
      fail("`@init` belongs before a call to a library", undefined, syntax.span);
    if (typeof scope.owner !== "string") fail("`@init` cannot be used in a function", undefined, syntax.span);
    const statements = checkEvaluation(scope, syntax.value);
    if (scope.owner === "script") return statements;
    if (!scope.surroundings.hasSites) scope.shared.startup.push(...statements);
    else scope.hoisted.push({ kind: "startup", statements, span: syntax.span });
    return [];
  }
  if (!["call", "method", "annotated"].includes(syntax.kind))
    fail("this statement does nothing", "assign it, or remove it", syntax.span);
  return hold(checkExpression(scope, syntax)).statements;
}

function checkReturn(scope: Scope, { value, span }: Of<Syntax, "return">): Statement[] {
  const { owner } = scope;
  if (typeof owner !== "string") {
    if (!value && leavesOf(owner.result).length > 0)
      fail(`\`${owner.name}\` must return ${describe(owner.result)}`, undefined, span);
    const result = hold(value ? checkAs(scope, value, owner.result) : { type: owner.result, parts: [] });
    return [...result.statements, ...scope.loops.flat(), { kind: "return", values: result.value.parts }];
  }
  if (!value) {
    scope.shared.log.warn("`return` does not leave a probe", "put the rest under an `if`", span);
    return [];
  }
  const name = { text: "$replacement", span };
  if (!scope.surroundings.variable(name.text)) {
    fail(
      "`return` gives the result of an `alt` probe, and this is none",
      "`return_early(value)` leaves the probed function",
      span,
    );
  }
  return assignAll(scope, name, value);
}

const checkNested = (scope: Scope, body: readonly Syntax[]): Statement[] =>
  scope.inBlock(() => checkStatements(scope, body));

function checkLoopBody(scope: Scope, body: readonly Syntax[], onReturn: Statement[] = []): Statement[] {
  scope.loops.push(onReturn);
  const statements = checkNested(scope, body);
  scope.loops.pop();
  return statements;
}

function checkFor(scope: Scope, syntax: Of<Syntax, "for">): Statement[] {
  const map = checkExpression(scope, syntax.map);
  const type = requireMap(map, syntax.map);
  return scope.inBlock(() => {
    const declare = (name: Name | null, part: typeof type.key): Cell[] =>
      name ? scope.define(name, readable(part), "local").cells : [];
    const cells = [declare(syntax.key, type.key), declare(syntax.value, type.value)];
    return walkMap({ ...map, type }, cells, (onReturn) => checkLoopBody(scope, syntax.body, onReturn));
  });
}

/** The first arm whose condition holds. A long list is cut into pieces, so that it does not nest deeply. */
function firstOf(arms: readonly (readonly [Expr, Statement[]])[], otherwise: Statement[]): Statement[] {
  const nest = (some: typeof arms, last: Statement[]): Statement[] =>
    some.reduceRight((rest, [condition, body]) => [when(condition, body, rest)], last);
  if (arms.length <= MAX_NESTED_ARMS) return nest(arms, otherwise);
  if (arms.every(([, body]) => alwaysLeaves(body)))
    return [...arms.flatMap((arm) => nest([arm], [])), ...otherwise];
  const statements: Statement[] = [];
  const [open] = temporary("bool").cells;
  const mark = (isOpen: boolean): Statement => set(open, truth(isOpen));
  for (let start = 0; start < arms.length; start += MAX_NESTED_ARMS) {
    statements.push(
      when(open, [mark(false), ...nest(arms.slice(start, start + MAX_NESTED_ARMS), [mark(true)])]),
    );
  }
  return [mark(true), ...statements, when(open, otherwise)];
}

function checkIf(scope: Scope, syntax: Of<Syntax, "if">): Statement[] {
  const arms: [Expr, Statement[]][] = [];
  for (const { condition: written, body } of syntax.arms) {
    const condition = checkCondition(scope, written);
    const isTaken = scope.surroundings.decide(condition);
    if (isTaken) return firstOf(arms, checkNested(scope, body));
    if (isTaken === undefined) arms.push([condition, checkNested(scope, body)]);
  }
  return firstOf(arms, checkNested(scope, syntax.otherwise));
}

function checkSwitch(scope: Scope, { subject, cases, otherwise }: Of<Syntax, "switch">): Statement[] {
  const { statements, value } = hold(checkExpression(scope, subject));
  const arms = cases.map(({ labels, body }) => {
    const tests = labels.map((label) => compare(value, "==", checkAs(scope, label, value.type), label.span));
    return [joined("||", tests), checkNested(scope, body)] as const;
  });
  return [...statements, ...firstOf(arms, checkNested(scope, otherwise))];
}

function checkStatement(scope: Scope, syntax: Syntax): Statement[] {
  switch (syntax.kind) {
    case "var":
      return checkDeclaration(scope, syntax);
    case "assign":
      return rootOf(syntax.target) ? checkSourceAssignment(scope, syntax) : checkAssignment(scope, syntax);
    case "evaluate":
      return checkEvaluation(scope, syntax.value);
    case "return":
      return checkReturn(scope, syntax);
    case "break":
    case "continue":
      if (scope.loops.length === 0) fail(`\`${syntax.kind}\` is not inside a loop`, undefined, syntax.span);
      return [{ kind: syntax.kind }];
    case "if":
      return checkIf(scope, syntax);
    case "while": {
      const condition = checkCondition(scope, syntax.condition);
      const isEndless = condition.kind === "const" && condition.value === 1n;
      const test = isEndless ? [] : [when(not(condition), [{ kind: "break" }])];
      return [{ kind: "loop", body: [...test, ...checkLoopBody(scope, syntax.body)] }];
    }
    case "for":
      return checkFor(scope, syntax);
    case "switch":
      return checkSwitch(scope, syntax);
  }
}

function checkStatements(scope: Scope, body: readonly Syntax[]): Statement[] {
  return body.flatMap((syntax) => {
    const statements = checkStatement(scope, syntax);
    return scope.isOutermost ? [...scope.hoisted.splice(0), ...statements] : statements;
  });
}

/** Checks the whole body of a script, a probe or a function. */
export function checkBody(scope: Scope, body: readonly Syntax[]): Statement[] {
  const statements = checkStatements(scope, body);
  return [...scope.prelude, ...statements, ...scope.postlude];
}
