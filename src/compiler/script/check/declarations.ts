// `var`, in all its storage classes.
import { fail } from "../../../diagnostics/diagnostic.js";
import {
  isExtreme,
  isMap,
  isNumberOrBool,
  isNumeric,
  isTuple,
  sameType,
  type Type,
} from "../../events/types.js";
import { rangeOf } from "../arithmetic.js";
import type { Modifier, Of, Statement as StatementSyntax } from "../syntax.js";
import {
  cast,
  constant,
  newVariable,
  scalar,
  type Statement,
  type Storage,
  type Typed,
  type Variable,
} from "../tree.js";
import { declareArray } from "./arrays.js";
import { assign } from "./assignment.js";
import { checkExpression } from "./expressions.js";
import { declareLocalMap } from "./local-maps.js";
import { requireStorable, Scope } from "./scope.js";
import { outsideProbes } from "./surroundings.js";
import { describe, fit, zeroValue } from "./values.js";

type Declaration = Of<StatementSyntax, "var">;

function storageOf(scope: Scope, { modifiers, span }: Declaration): Storage {
  const has = (modifier: Modifier): boolean => modifiers.includes(modifier);
  const classes = (["unshared", "shared", "frame", "export"] as const).filter(has);
  if (classes.length > 1)
    fail(`a variable cannot be both \`${classes[0]}\` and \`${classes[1]}\``, undefined, span);
  if (has("frame") && has("report"))
    fail("a `frame` variable ends with its frame, so it cannot be reported", undefined, span);
  if (typeof scope.owner !== "string" && modifiers.length > 0) {
    fail(`a function cannot have \`${modifiers[0]}\` variables`, "declare it outside the function", span);
  }
  if (has("export") && scope.owner !== "script")
    fail("only a script-level variable can be exported", undefined, span);
  if (has("frame")) return "frame";
  if (scope.owner === "script") return scope.isOutermost || modifiers.length > 0 ? "script" : "local";
  if (modifiers.length === 0) return "local";
  return has("shared") || !scope.surroundings.hasSites ? "script" : "site";
}

/** The declared or inferred type, and the first value. */
function checkInitialiser(
  scope: Scope,
  syntax: Declaration,
  storage: Storage,
): { type: Type; value?: Typed } {
  const declared = syntax.type ? scope.resolveType(syntax.type) : undefined;
  if (!syntax.value) {
    const type =
      declared ??
      fail(
        `\`${syntax.name.text}\` needs a type or a value`,
        `as in \`var ${syntax.name.text}: u32;\``,
        syntax.span,
      );
    if (!isExtreme(type)) return { type };
    return { type, value: scalar(constant(type.of, rangeOf(type.of)[type.kind === "min" ? 1 : 0])) };
  }
  if (declared && isExtreme(declared)) {
    const firstSample = checkExpression(scope, syntax.value, declared.of);
    return { type: declared, value: fit(firstSample, declared.of, syntax.value.span) };
  }
  const value = checkExpression(scope, syntax.value, declared);
  const type = declared ?? value.type;
  if (isMap(type) || isExtreme(type))
    fail(`${describe(type)} starts empty, and takes no value`, undefined, syntax.value.span);
  if (value.parts.length === 0 && value.effects) fail("this gives no value", undefined, syntax.value.span);
  // whamm does not check these initialisers, and scripts rely on it.
  const converts = storage === "site" && isNumeric(type) && isNumeric(value.type);
  return { type, value: converts ? scalar(cast(value.parts[0], type)) : fit(value, type, syntax.value.span) };
}

const initialise = ({ type, cells }: Variable, value?: Typed): Statement[] =>
  value ? assign({ type, parts: cells }, value) : [];

function declareFrameVariable(scope: Scope, { name, value, span }: Declaration, type: Type): void {
  if (value || isMap(type) || isExtreme(type)) {
    fail(
      "a `frame` variable is a plain value that starts as zero",
      "give it a value in `wasm:func:entry`",
      span,
    );
  }
  if (type === "unknown") fail("a `frame` variable cannot have a generic type", undefined, span);
  const { frameVariables } = scope.shared;
  const variable =
    frameVariables.get(name.text) ??
    newVariable({ name: name.text, type, storage: "frame", span: name.span });
  if (!sameType(variable.type, type))
    fail(
      `\`${name.text}\` is a frame variable of type ${describe(variable.type)} elsewhere`,
      undefined,
      span,
    );
  frameVariables.set(name.text, variable);
  scope.declare(name, variable);
}

/** Rows and getters go by name, so two script-level variables never share one. */
function unusedName({ shared: { variableNames } }: Scope, name: string): string {
  let candidate = name;
  for (let count = 2; variableNames.has(candidate); count++) candidate = `${name}_${count}`;
  variableNames.add(candidate);
  return candidate;
}

function declareScriptVariable(scope: Scope, syntax: Declaration): Statement[] {
  const { name, modifiers, span } = syntax;
  const { shared, script, owner } = scope;
  const known = shared.sharedVariables.get(span);
  if (known) {
    scope.declare(name, known);
    return [];
  }
  const { type, value } = checkInitialiser(
    owner === "script" ? scope : new Scope(shared, script, outsideProbes(), "script"),
    syntax,
    "script",
  );
  const report = modifiers.includes("report");
  if (report) requireStorable(type, "a report", span);
  const isNumber =
    isNumberOrBool(type) ||
    isExtreme(type) ||
    (isTuple(type) && type.items.length === 1 && isNumeric(type.items[0]));
  if (modifiers.includes("export") && !isNumber)
    fail("only a number or a `bool` can be exported", undefined, span);
  const access = modifiers.includes("export")
    ? "write"
    : isNumber && owner === "script" && !name.text.startsWith("$")
      ? "read"
      : undefined;
  const variable = scope.define(name, type, "script", { name: unusedName(scope, name.text), report, access });
  shared.variables.push(variable);
  if (owner === "script") return initialise(variable, value);
  shared.sharedVariables.set(span, variable);
  shared.startup.push(...initialise(variable, value));
  return [];
}

export function checkDeclaration(scope: Scope, syntax: Declaration): Statement[] {
  const { name, modifiers, span } = syntax;
  const storage = storageOf(scope, syntax);
  if (syntax.type?.kind === "array" && storage === "script" && modifiers.length === 0) {
    if (syntax.value) fail("an array starts as zeros, and takes no value", undefined, syntax.value.span);
    declareArray(scope, name, syntax.type);
    return [];
  }
  if (storage === "script") return declareScriptVariable(scope, syntax);
  const { type, value } = checkInitialiser(scope, syntax, storage);
  if (storage === "frame") {
    declareFrameVariable(scope, syntax, type);
    return [];
  }
  if (storage === "local" && isMap(type)) {
    if (typeof scope.owner !== "string")
      fail("a function cannot have a map of its own", "pass one as a parameter", span);
    return declareLocalMap(scope, name, type);
  }
  const variable = scope.define(name, type, storage, { report: modifiers.includes("report") });
  if (storage === "local") return initialise(variable, value ?? zeroValue(type));
  requireStorable(type, "a `report` or `unshared` variable", span);
  scope.siteVariables.push(variable);
  if (value) scope.hoisted.push({ kind: "startup", statements: initialise(variable, value), span });
  return [];
}
