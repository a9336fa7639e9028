// The tree of values that an editor shows.
import { qualifiedNameOf } from "../../symbols/dwarf/names.js";
import { bare, sizeOf } from "../../symbols/dwarf/types.js";
import type { Call } from "../calls.js";
import { referent } from "../expressions/conversion.js";
import type { Session } from "../session.js";
import { reading } from "../values/idioms.js";
import { pointeeOf } from "../values/members.js";
import { partsOf, type Parts } from "../values/parts.js";
import { numberOf, tryBytes, type Value } from "../values/value.js";
import { orError, valueText } from "../values/printer.js";
import { VariableReader } from "../values/variables.js";

export interface Node {
  readonly name: string;
  /** One that has the same value, if that is sure. */
  readonly expression?: string;
  /** It finds its frame anew each time, as an edit must. */
  value(): Value;
}

export interface Children {
  readonly length: number;
  readonly isIndexed?: boolean;
  /** Whether the names of indexed children hold keys, and not positions. */
  readonly hasKeys?: boolean;
  at(index: number): Node;
}

const KEY_BUDGET = 10;

export const listOf = (nodes: readonly Node[]): Children => ({
  length: nodes.length,
  at: (index) => nodes[index],
});

/** The titles of a frame's scopes, and what each holds. */
export function scopesOf(session: Session, call: Call): [title: string, nodes: Node[]][] {
  const { symbols, machine, build } = session;
  const [names, { layout, operands }] = [session.names(call), call.frame];
  const named = (expression: string, name = expression): Node => ({
    name,
    expression,
    value: () => names.require(expression)(session, machine.frames[call.depth]),
  });
  const slots = (
    prefix: string,
    items: readonly unknown[],
    nameOf?: (index: number) => string | undefined,
  ): Node[] => Array.from(items, (_, index) => named(prefix + index, nameOf?.(index)));
  const statics = names.statics.map((entry) => {
    const name = qualifiedNameOf(entry)!;
    const isMeant =
      !names.variables.some((each) => each.name === name) &&
      symbols.catalogue!.find("variable", name, names.scope!.entry) === entry;
    const value = (): Value => new VariableReader(symbols, machine).read(entry);
    return { name, expression: isMeant && /^[\w:]+$/.test(name) ? name : undefined, value };
  });
  const ofSource: [string, Node[]][] = [
    ["Locals", names.variables.map(({ name }) => named(name))],
    ["Statics", statics],
  ];
  return [
    ...(names.scope ? ofSource : []),
    ["Wasm locals", slots("local", call.frame.locals, (local) => symbols.localName(layout.code.fid, local))],
    ["Wasm stack", slots("arg", operands)],
    ["Wasm globals", slots("global", build.app.module.globals, (global) => symbols.globalNames.get(global))],
  ];
}

function meant(session: Session, given: Value): Value {
  const value = referent(session, given);
  return value.kind === "datum" ? reading(session, value) : value;
}

/** An entry of a map is called by its key. */
function entryNode(session: Session, { keyAt, at }: Parts, index: number, expression?: string): Node {
  const key = keyAt ? orError(() => valueText(session, keyAt(index), { budget: KEY_BUDGET })) : index;
  const isLiteral = /^(-?\d+|"[^"\\]*")$/.test(`${key}`);
  return {
    name: `[${key}]`,
    expression: expression && isLiteral ? `${expression}[${key}]` : undefined,
    value: () => at(index),
  };
}

function childrenIn(session: Session, owner: () => Value, parts: Parts, expression?: string): Children {
  const { length, names } = parts;
  const at = (index: number): Node => {
    if (parts.isContainer) return entryNode(session, parts, index, expression);
    const name = names ? names[index] || "<anonymous>" : `[${index}]`;
    const step = names ? /^(?:static )?(\w+)$/.exec(name)?.[1] : name;
    return {
      name,
      expression: expression && step && `${expression}${names ? "." : ""}${step}`,
      value: () => partsOf(session, meant(session, owner()))!.at(index),
    };
  };
  return { length, isIndexed: !names, hasKeys: !!parts.keyAt, at };
}

/** A pointer to a structure shows the structure's members at once. */
export function childrenOf(session: Session, { value: owner, expression }: Node): Children | undefined {
  const value = meant(session, owner());
  const parts = partsOf(session, value);
  if (parts) return parts.length > 0 ? childrenIn(session, owner, parts, expression) : undefined;
  const type = value.kind === "datum" ? bare(value.type) : undefined;
  if (value.kind !== "datum" || type?.kind !== "pointer" || sizeOf(type.target) === 0) return undefined;
  if (!tryBytes(value) || numberOf(value) === 0n) return undefined;
  const target = (): Value => pointeeOf(session, meant(session, owner()) as typeof value);
  const inner = partsOf(session, meant(session, target()));
  const pointee = expression && `(*${expression})`;
  return inner
    ? childrenIn(session, target, inner, pointee)
    : listOf([{ name: "*", expression: pointee, value: target }]);
}
