// Everything that changes a variable: `=`, `+=`, `++`, and `add` on a histogram or an extreme.
import { fail } from "../../../diagnostics/diagnostic.js";
import { MAP_SUM } from "../../../state/abi.js";
import { isExtreme, isFloat, isInteger, isMap, type Type } from "../../events/types.js";
import type { Expression, Of, Statement as StatementSyntax } from "../syntax.js";
import * as tree from "../tree.js";
import type { Expr, MapKey, Statement, Target, Typed } from "../tree.js";
import { calleeOf, nodesOf } from "../visit.js";
import { checkElement } from "./arrays.js";
import { checkAs, checkExpression, checkKind } from "./expressions.js";
import { checkKey, entryOf, fieldsOf, holdKey } from "./maps.js";
import { checkName } from "./names.js";
import { checkOperand } from "./operators.js";
import type { Scope } from "./scope.js";
import { describe, hold, itemOf } from "./values.js";

/** Something assignable. The fields of a map's entry are valid once `pointer` is set. */
interface Location {
  readonly type: Type;
  readonly parts: readonly Target[];
  readonly entry?: { readonly key: MapKey; readonly pointer: tree.Cell };
  /** What finds the element of an array. */
  readonly finding?: Statement;
}

export function locationOf(
  { type, parts, isReadOnly }: Typed,
  { span }: { span: Expression["span"] },
): Location {
  if (isReadOnly || !parts.every(({ kind }) => kind === "cell" || kind === "state"))
    fail("this cannot be assigned", "it is read-only", span);
  return { type, parts: parts as Target[] };
}

function checkLocation(scope: Scope, syntax: Expression): Location {
  if (syntax.kind === "name") return locationOf(checkName(scope, syntax), syntax);
  if (syntax.kind === "item") {
    const tuple = checkLocation(scope, syntax.target);
    return tuple.type === "unknown"
      ? tuple
      : { ...tuple, ...itemOf(tuple.type, tuple.parts, syntax.position, syntax.span) };
  }
  if (syntax.kind !== "index") fail("this cannot be assigned", undefined, syntax.span);
  const [pointer] = tree.temporary("u32").cells;
  const element = checkElement(scope, syntax);
  if (element) {
    const { array, offset } = element;
    return {
      type: array.element,
      parts: fieldsOf(array.element, pointer, 0, array),
      finding: tree.set(pointer, offset),
    };
  }
  const key = checkKey(scope, checkExpression(scope, syntax.target), syntax.target, syntax.key);
  return { type: key.mapType.value, parts: fieldsOf(key.mapType.value, pointer), entry: { key, pointer } };
}

/** Evaluates key and value, and only then finds the entry: either may change the map. */
function update(
  { parts, entry, finding }: Location,
  value: Typed,
  write: (parts: readonly Expr[], key?: MapKey) => Statement[],
): Statement[] {
  if (!entry && !finding && parts.length === 1 && !value.effects) return write(value.parts);
  const [key, held] = [entry && holdKey(entry.key), hold(value)];
  return [
    ...(finding ? [finding] : (key?.statements ?? [])),
    ...held.statements,
    ...write(held.value.parts, key?.key),
  ];
}

const reach = ({ entry }: Location, key?: MapKey): Statement[] =>
  key ? [tree.set(entry!.pointer, entryOf(key, "insert"))] : [];

export function assign(location: Location, value: Typed): Statement[] {
  return update(location, value, (parts, key) => [
    ...reach(location, key),
    ...location.parts.map((target, at) => tree.set(target, parts[at])),
  ]);
}

/** Turns `x = x + n` into an addition, unless `n` could change `x`. */
function asAddition(statement: Statement): Statement {
  if (statement.kind !== "set" || statement.target.kind !== "cell" || statement.value.kind !== "chain")
    return statement;
  const {
    target,
    value: { first, steps },
  } = statement;
  const [{ operator, operand }] = steps;
  const isSum = first === target && steps.length === 1 && (operator === "+" || operator === "-");
  if (!isSum || !isInteger(target.type) || nodesOf([operand]).some((node) => calleeOf(node, "function")))
    return statement;
  return { kind: "add", target, amount: signed(operator, operand) };
}

const signed = (sign: "+" | "-", operand: Expr): Expr =>
  sign === "+" ? operand : { kind: "unary", type: operand.type, operator: "-", operand };

export function checkAssignment(
  scope: Scope,
  { target, operator, value, span }: Of<StatementSyntax, "assign">,
): Statement[] {
  const location = checkLocation(scope, target);
  const { type, entry } = location;
  if (isMap(type)) fail("a map cannot be assigned as a whole", "assign its keys, or call `clear()`", span);
  if (isExtreme(type))
    fail(`${describe(type)} cannot be assigned`, "give it samples with `.add(value)`", span);
  if (operator === "") return assign(location, checkAs(scope, value, type)).map(asAddition);

  const operand = checkOperand(scope, type, operator, value);
  if (
    entry &&
    type === entry.key.mapType.value &&
    isInteger(type) &&
    (operator === "+" || operator === "-")
  ) {
    return [{ kind: "addToMap", ...entry.key, amount: signed(operator, operand) }];
  }
  const [place] = location.parts;
  return update(location, tree.scalar(operand), ([amount], key) => [
    ...reach(location, key),
    asAddition(tree.set(place, tree.binary(place, operator, amount, span))),
  ]);
}

export function checkSample(scope: Scope, { target, args: [sample] }: Of<Expression, "method">): Statement[] {
  const location = checkLocation(scope, target);
  const {
    type,
    parts: [place],
  } = location;
  if (isMap(type) && type.alias === "hist") {
    const value = checkKind(scope, sample, "a number", "i64");
    const held = hold(tree.scalar(tree.cast(value, "i64")));
    const [whole] = held.value.parts;
    const key = [tree.coreValue("bucket", "i64", whole)];
    const sum = { kind: "field", type: "i64", pointer: place, offset: MAP_SUM } as const;
    return [
      ...held.statements,
      { kind: "addToMap", map: place, mapType: type, key, amount: tree.constant("u64", 1n) },
      tree.set(sum, tree.binary(sum, "+", whole)),
    ];
  }
  if (!isExtreme(type))
    fail(`${describe(type)} has no method \`add\``, "it belongs to `hist`, `min` and `max`", target.span);
  const held = hold(checkAs(scope, sample, type.of));
  return [
    ...held.statements,
    ...update(location, held.value, ([value], key) => {
      const keep = [tree.set(place, value)];
      const improve = tree.when(tree.binary(value, type.kind === "min" ? "<" : ">", place), keep);
      if (!key) return [improve];
      const { pointer } = location.entry!;
      const insert = [...reach(location, key), ...keep];
      // Nothing would improve on a NaN, so that is no first sample.
      const first = isFloat(type.of) ? [tree.when(tree.binary(value, "==", value), insert)] : insert;
      return [
        tree.set(pointer, entryOf(key, "find")),
        tree.when(tree.cast(pointer, "bool"), [improve], first),
      ];
    }),
  ];
}
