// From the text of an expression to a typed tree, by the checker of scripts.
import { DiagnosticLog, fail, WhammError, type Source } from "../../diagnostics/diagnostic.js";
import { isReference, type Type } from "../../compiler/events/types.js";
import { checkAs, checkCondition, checkExpression } from "../../compiler/script/check/expressions.js";
import { Scope } from "../../compiler/script/check/scope.js";
import { parseExpression, parseScript } from "../../compiler/script/parse.js";
import type { Expression } from "../../compiler/script/syntax.js";
import { scalar, zeroOf, type Expr, type Typed } from "../../compiler/script/tree.js";
import type { Names } from "./names.js";

export interface Assignment {
  readonly target?: Typed;
  readonly value: Typed;
}

/** `$x`, as the text format has it, is `x`. `&x` is the address of a variable of the source. */
function sourceOf(text: string, names: Names): Source {
  const withAddress = (match: string, before?: string, name = ""): string => {
    if (before === undefined) return match;
    const variable = names.sourceVariable(name);
    const address = variable && names.addressOf(variable);
    if (address === undefined && names.variable(name))
      fail(`\`${name}\` is not in memory, and has no address`);
    return before + (address === undefined ? name : `((${address}) as u32)`);
  };
  const plain = text
    .replace(/"(?:\\.|[^"\\])*"|\$(?=[A-Za-z_])/g, (match) => (match === "$" ? "" : match))
    .replace(/"(?:\\.|[^"\\])*"|((?:^|[(,=+-])\s*)&([A-Za-z_]\w*)/g, withAddress);
  return { name: "command", text: plain };
}

/** The parser of scripts takes what follows a complete expression for part of a rule. */
function parse(text: string, names: Names): Expression {
  try {
    return parseExpression(sourceOf(text, names));
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    const reword = (message: string): string => message.replace("the rest of a rule", "an operator");
    throw new WhammError(error.diagnostics.map((each) => ({ ...each, message: reword(each.message) })));
  }
}

/** What a script is only warned of, such as a literal that does not fit, is refused here. */
function checked<T>(names: Names, check: (scope: Scope) => T): T {
  const log = new DiagnosticLog();
  const shared = {
    log,
    libraries: new Map(),
    variables: [],
    variableNames: new Set<string>(),
    startup: [],
    frameVariables: new Map(),
    sharedVariables: new Map(),
    support: new Set<never>(),
  };
  const result = check(
    new Scope(shared, { values: new Map(), functions: new Map(), libraries: new Set() }, names, "probe"),
  );
  const [warning] = log.all;
  if (!warning) return result;
  throw new WhammError([
    { ...warning, severity: "error", message: warning.message.replace(/, and becomes .*/, "") },
  ]);
}

function checkFor(scope: Scope, syntax: Expression, type: Type): Typed {
  const isNull = isReference(type) && syntax.kind === "name" && syntax.text === "null";
  return isNull ? scalar(zeroOf(type)) : checkAs(scope, syntax, type, true);
}

export function compileExpression(text: string, names: Names): Typed {
  return checked(names, (scope) => checkExpression(scope, parse(text, names)));
}

export function compileCondition(text: string, names: Names): Expr {
  return checked(names, (scope) => checkCondition(scope, parse(text, names)));
}

/** Expressions between commas, with or without parentheses around them all. */
export function parseList(text: string, names: Names): Expression[] {
  const syntax = parse(`(${text})`, names);
  return syntax.kind === "tuple" ? syntax.items : [syntax];
}

export function compileItem(syntax: Expression, names: Names, type?: Type): Typed {
  return checked(names, (scope) => (type ? checkFor(scope, syntax, type) : checkExpression(scope, syntax)));
}

/** A name from debug information need not be one that the language can spell. */
export function compileName(text: string, names: Names): Typed {
  return compileItem(
    { kind: "name", text, span: { source: { name: "command", text }, start: 0, end: text.length } },
    names,
  );
}

/** `target = value`, `target += value` and the like, or a call such as that of `store_u8`. */
export function compileAssignment(text: string, names: Names): Assignment {
  const [statement, ...more] = parseScript(sourceOf(text.replace(/;?$/, ";"), names));
  if (more.length === 0 && statement?.kind === "evaluate") {
    const value = compileItem(statement.value, names);
    if (value.parts.length === 0) return { value };
  }
  if (more.length > 0 || statement?.kind !== "assign")
    fail("`set` takes one assignment", "as in `set local0 = 7`");
  const { operator, value: operand, span } = statement;
  const target = compileItem(statement.target, names);
  const value: Expression = operator
    ? { kind: "chain", first: statement.target, steps: [{ operator, operand }], span }
    : operand;
  return { target, value: compileItem(value, names, target.type) };
}
