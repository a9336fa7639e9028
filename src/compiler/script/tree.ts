// The typed tree. The checker has taken tuples apart, so every expression is one scalar.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Origin, Space } from "../events/binding.js";
import { findFunction, type Builtin } from "../events/functions.js";
import type { Constant } from "../events/place.js";
import { bitsOf, isFloat, leavesOf, type MapType, type Scalar, type Type } from "../events/types.js";
import type { Arithmetic, Of, Operator } from "./syntax.js";

export type Storage = "script" | "site" | "frame" | "local";

export interface Variable {
  /** Empty for a temporary. */
  readonly name: string;
  readonly type: Type;
  readonly storage: Storage;
  readonly report?: boolean;
  /** Whether the host gets `get_<name>`, or `set_<name>` as well. */
  readonly access?: "read" | "write";
  readonly span?: Span;
  readonly cells: Cell[];
  /** An array is no value, and has no cells. */
  readonly array?: ScriptArray;
}

/** Zeroed storage in the memory of `whamm_core`. */
export interface ScriptArray {
  readonly element: Type;
  readonly length: number;
  /** The bytes in an element. */
  readonly stride: number;
}

/** One scalar of a variable. A map that is not a parameter reads as its address. */
export interface Cell {
  readonly kind: "cell";
  readonly type: Scalar;
  readonly variable: Variable;
}

export interface Const {
  readonly kind: "const";
  readonly type: Scalar;
  readonly value: Constant;
}

/** A value of the running program; `lane` picks a half of a `v128`. */
export interface State {
  readonly kind: "state";
  readonly type: Scalar;
  readonly space: Space;
  readonly index: number;
  readonly lane?: number;
  readonly span: Span;
}

/** A scalar in the memory of `whamm_core`. */
export interface Field {
  readonly kind: "field";
  readonly type: Scalar;
  readonly pointer: Expr;
  readonly offset: number;
  /** The array from whose start `pointer` counts. */
  readonly array?: ScriptArray;
}

export type Target = Cell | State | Field;

export interface ScriptFunction {
  readonly name: string;
  readonly params: readonly Variable[];
  readonly result: Type;
  body: readonly Statement[];
}

export type Callee =
  | { readonly kind: "builtin"; readonly builtin: Builtin }
  | {
      readonly kind: "library";
      readonly library: string;
      readonly name: string;
      readonly atMatchTime?: boolean;
    }
  | { readonly kind: "function"; readonly fn: ScriptFunction };

export interface Call {
  readonly callee: Callee;
  readonly args: readonly Expr[];
  readonly results: readonly Scalar[];
  readonly span?: Span;
}

export interface MapKey {
  readonly map: Expr;
  readonly mapType: MapType;
  readonly key: readonly Expr[];
}

export interface Step {
  readonly operator: Operator;
  readonly operand: Expr;
}

/** Each gives the address of the key's value. For a missing key, `read` gives that of zeros, and `find` gives 0. */
export type EntryAccess = "read" | "find" | "insert" | "delete";

type Node<Kind extends string, Fields> = { readonly kind: Kind } & Readonly<Fields>;
type Value<Kind extends string, Fields> = Node<Kind, Fields & { type: Scalar }>;

export type Expr =
  | Const
  | Target
  | Value<"bound", { origin: Of<Origin, "static" | "module">; n: number }>
  | Value<"memory", { library: string; span: Span }>
  | Value<"unary", { operator: "-" | "!" | "~"; operand: Expr }>
  /** Left to right; each step works in the type of its operand. */
  | Value<"chain", { first: Expr; steps: readonly Step[]; span?: Span }>
  | Value<"cast", { value: Expr }>
  | Value<"choice", { condition: Expr; then: Expr; otherwise: Expr }>
  | Value<"call", Call>
  | Value<"sequence", { statements: readonly Statement[]; value: Expr }>
  | Value<"entry", MapKey & { access: EntryAccess }>;

export type Statement =
  | Node<"set", { target: Target; value: Expr }>
  /** Additions to integers stand apart, because they can be merged and deferred. */
  | Node<"add", { target: Cell; amount: Expr; /** It may go to a part of the sum. */ mayDefer?: boolean }>
  | Node<
      "addToMap",
      MapKey & {
        amount: Expr;
        /** For each part of the key, the bits that may be set. */ keyBits?: readonly bigint[];
      }
    >
  | Node<"invoke", { call: Call; into: readonly Cell[] }>
  | Node<"if", { condition: Expr; then: readonly Statement[]; otherwise: readonly Statement[] }>
  | Node<"loop", { body: readonly Statement[] }>
  | Node<"break" | "continue", unknown>
  | Node<"return", { values: readonly Expr[] }>
  /** Runs once for each site, at start-up. */
  | Node<"startup", { statements: readonly Statement[]; span: Span }>;

/** A value of any type. Its parts are to be evaluated once each, in order. */
export interface Typed {
  readonly type: Type;
  readonly parts: readonly Expr[];
  /** What a value with no parts does. */
  readonly effects?: readonly Statement[];
  /** Its parts may be cells of the compiler's bookkeeping. */
  readonly isReadOnly?: boolean;
}

export const CORE = "whamm_core";

export function newVariable(facts: Omit<Variable, "cells">): Variable {
  const variable: Variable = { ...facts, cells: [] };
  for (const type of leavesOf(facts.type)) variable.cells.push({ kind: "cell", type, variable });
  return variable;
}

export const temporary = (type: Type): Variable => newVariable({ name: "", type, storage: "local" });
export const constant = (type: Scalar, value: Constant): Const => ({ kind: "const", type, value });
export const zeroOf = (type: Scalar): Const => constant(type, type === "str" ? "" : isFloat(type) ? 0 : 0n);
export const u32 = (value: number): Const => constant("u32", BigInt(value));
export const truth = (holds: boolean): Expr => constant("bool", BigInt(holds));
export const scalar = (value: Expr): Typed => ({ type: value.type, parts: [value] });
export const set = (target: Target, value: Expr): Statement => ({ kind: "set", target, value });
export const not = (operand: Expr): Expr => ({ kind: "unary", type: "bool", operator: "!", operand });
export const cast = (value: Expr, type: Scalar): Expr =>
  value.type === type ? value : { kind: "cast", type, value };

export const unsigned = (value: Expr): Expr => cast(cast(value, `u${bitsOf(value.type)}` as Scalar), "u64");

export const isComparison = (operator: Operator): boolean => /^([=!]=|[<>]=?)$/.test(operator);
export const isLogical = (operator: Operator): boolean => operator === "&&" || operator === "||";
export const isArithmetic = (operator: Operator): operator is Arithmetic =>
  /^([-+*/%&|^]|<<|>>)$/.test(operator);

export function binary(first: Expr, operator: Operator, operand: Expr, span?: Span): Expr {
  const type = isComparison(operator) ? "bool" : first.type;
  return { kind: "chain", type, first, steps: [{ operator, operand }], span };
}

/** One or more conditions, with the operator between them. */
export function joined(operator: "&&" | "||", [first, ...rest]: readonly Expr[]): Expr {
  const steps = rest.map((operand) => ({ operator, operand }));
  return steps.length === 0 ? first : { kind: "chain", type: "bool", first, steps };
}

export function choice(condition: Expr, then: Expr, otherwise: Expr): Expr {
  return { kind: "choice", type: then.type, condition, then, otherwise };
}

export function when(
  condition: Expr,
  then: readonly Statement[],
  otherwise: readonly Statement[] = [],
): Statement {
  return { kind: "if", condition, then, otherwise };
}

export function sequence(statements: readonly Statement[], value: Expr): Expr {
  return statements.length === 0 ? value : { kind: "sequence", type: value.type, statements, value };
}

export const parameterCells = ({ params }: ScriptFunction): Cell[] => params.flatMap(({ cells }) => cells);

export function valueOfCall(callee: Callee, type: Scalar, args: readonly Expr[]): Expr {
  return { kind: "call", type, callee, args, results: [type] };
}

function action(callee: Callee, args: readonly Expr[]): Statement {
  return { kind: "invoke", call: { callee, args, results: [] }, into: [] };
}

const inCore = (name: string): Callee => ({ kind: "library", library: CORE, name });
const builtin = (name: string): Callee => ({ kind: "builtin", builtin: findFunction(name)! });

export const coreValue = (name: string, type: Scalar, ...args: Expr[]): Expr =>
  valueOfCall(inCore(name), type, args);
export const coreAction = (name: string, ...args: Expr[]): Statement => action(inCore(name), args);
export const builtinValue = (name: string, ...args: Expr[]): Expr =>
  valueOfCall(builtin(name), findFunction(name)!.result as Scalar, args);
export const builtinAction = (name: string, ...args: Expr[]): Statement => action(builtin(name), args);
