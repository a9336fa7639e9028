// Maps: reading a key, their methods, and walking over them.
import { fail } from "../../../diagnostics/diagnostic.js";
import { isMap, leavesOf, VOID, type MapType, type Type } from "../../events/types.js";
import { MAP_COUNT } from "../../../state/abi.js";
import { layoutOf } from "../../../state/layout.js";
import { shapeOf } from "../shape.js";
import type { Expression, Of } from "../syntax.js";
import * as tree from "../tree.js";
import type { Cell, EntryAccess, Expr, Field, MapKey, ScriptArray, Statement, Typed } from "../tree.js";
import { checkElement } from "./arrays.js";
import { checkAs, checkExpression } from "./expressions.js";
import { checkSnippet } from "./names.js";
import type { Scope } from "./scope.js";
import { after, describe, hold } from "./values.js";

export function fieldsOf(type: Type, pointer: Expr, start = 0, array?: ScriptArray): Field[] {
  const leaves = leavesOf(type);
  const { offsets } = layoutOf(leaves);
  return leaves.map((leaf, at) => ({
    kind: "field",
    type: leaf,
    pointer,
    offset: start + offsets[at],
    array,
  }));
}

export const entryOf = (key: MapKey, access: EntryAccess): Expr => ({
  kind: "entry",
  type: "u32",
  ...key,
  access,
});

/** A constant table such as `targets` looks like a map, but can only be read by key. */
const isTable = ({ parts }: Typed): boolean => parts[0].kind === "bound";

export function requireMap(value: Typed, { span }: Expression, allowTable = false): MapType {
  if (!isMap(value.type)) fail(`expected a map, found ${describe(value.type)}`, undefined, span);
  if (isTable(value) && !allowTable) fail("this table can only be read, by key", undefined, span);
  return value.type;
}

export function checkKey(scope: Scope, map: Typed, target: Expression, key: Expression): MapKey {
  const mapType = requireMap(map, target);
  return { map: map.parts[0], mapType, key: checkAs(scope, key, mapType.key).parts };
}

/** The key with its parts evaluated now. */
export function holdKey(key: MapKey): { statements: Statement[]; key: MapKey } {
  const { statements, value } = hold({ type: key.mapType.key, parts: key.key });
  return { statements, key: { ...key, key: value.parts } };
}

function readAt(type: Type, address: Expr, array?: ScriptArray): Typed {
  if (leavesOf(type).length === 1) return { type, parts: fieldsOf(type, address, 0, array) };
  // The value may move or change before the last part is used, so all are read at once.
  const [pointer] = tree.temporary("u32").cells;
  const { statements, value } = hold({ type, parts: fieldsOf(type, pointer, 0, array) });
  return after([tree.set(pointer, address), ...statements], value);
}

export function checkLookup(scope: Scope, syntax: Of<Expression, "index">): Typed {
  const element = checkElement(scope, syntax);
  if (element) return readAt(element.array.element, element.offset, element.array);
  const { target, key } = syntax;
  const map = checkExpression(scope, target);
  const { value: type } = requireMap(map, target, true);
  if (isTable(map)) {
    const count = checkSnippet(scope, "num_targets", "u32");
    const slot = checkAs(scope, key, "u32", true);
    return tree.scalar(tree.coreValue("table_at", "u32", map.parts[0], count.parts[0], slot.parts[0]));
  }
  return readAt(type, entryOf(checkKey(scope, map, target, key), "read"));
}

export const MAP_METHODS = { has: 1, delete: 1, len: 0, clear: 0 };

export function checkMapMethod(
  scope: Scope,
  map: Typed,
  { target, name, args }: Of<Expression, "method">,
): Typed {
  requireMap(map, target);
  const [address] = map.parts;
  if (name.text === "len")
    return tree.scalar({ kind: "field", type: "u32", pointer: address, offset: MAP_COUNT });
  if (name.text === "clear")
    return { type: VOID, parts: [], effects: [tree.coreAction("map_clear", address)] };
  const key = checkKey(scope, map, target, args[0]);
  if (name.text === "has") return tree.scalar(tree.cast(entryOf(key, "find"), "bool"));
  return {
    type: VOID,
    parts: [],
    effects: [tree.set(tree.temporary("u32").cells[0], entryOf(key, "delete"))],
  };
}

export const shapeArgument = (type: Type): Expr => tree.constant("str", shapeOf(type));

/** A loop over a sorted copy of the entries, so that its body may change the map. */
export function walkMap(
  map: Typed & { type: MapType },
  [keys, values]: readonly (readonly Cell[])[],
  checkBody: (onReturn: Statement[]) => Statement[],
): Statement[] {
  const [copy, cursor, left] = tree.temporary({ kind: "tuple", items: ["u32", "u32", "u32"] }).cells;
  const [keySize, valueSize] = [map.type.key, map.type.value].map((type) => layoutOf(leavesOf(type)).size);
  const fields = [...fieldsOf(map.type.key, cursor), ...fieldsOf(map.type.value, cursor, keySize)];
  const release = [tree.coreAction("mem_free", copy)];
  const body = [
    tree.when(tree.binary(left, "==", tree.u32(0)), [{ kind: "break" }]),
    ...[...keys, ...values].map((cell, at) => tree.set(cell, fields[at])),
    tree.set(cursor, tree.binary(cursor, "+", tree.u32(keySize + valueSize))),
    tree.set(left, tree.binary(left, "-", tree.u32(1))),
    ...checkBody(release),
  ];
  return [
    tree.set(copy, tree.coreValue("map_sorted", "u32", map.parts[0], shapeArgument(map.type))),
    tree.set(cursor, copy),
    tree.set(left, { kind: "field", type: "u32", pointer: map.parts[0], offset: MAP_COUNT }),
    { kind: "loop", body },
    ...release,
  ];
}
