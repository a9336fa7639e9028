import type { Feature } from "../feature.js";

export type IndexSpace = "function" | "type" | "table" | "memory" | "global" | "tag" | "data" | "element";

export type Immediate =
  | IndexSpace
  | "label"
  | "labels"
  | "local"
  | "count"
  | "lane"
  | "flags"
  | "i32"
  | "i64"
  | "f32"
  | "f64"
  | "v128"
  | "blocktype"
  | "heaptype"
  | "valtypes"
  | "catches"
  | "memarg";

/**
 * A value on the stack, as a script sees it. `address` (unsigned) and `index` (signed) are as wide as the
 * addresses of the instruction's memory or table; `source` and `length` are their kin in a copy. `item` is
 * the type of the local, global, table, field or array element that the immediates name.
 */
export type StackType =
  | "i32"
  | "u32"
  | "i64"
  | "u64"
  | "f32"
  | "f64"
  | "v128"
  | "ref"
  | "any"
  | "item"
  | "address"
  | "index"
  | "source"
  | "length";

/** In the order of whamm's `category_id`. */
export const CATEGORIES = [
  "arith",
  "atomic",
  "compare",
  "const",
  "control",
  "convert",
  "exn",
  "gc",
  "global",
  "load",
  "local",
  "memory",
  "misc",
  "ref",
  "simd",
  "store",
  "table",
] as const;

type Category = (typeof CATEGORIES)[number];

/** For a row that gives no `cost`. Locals and constants become registers and operands of other instructions. */
export const USUAL_COSTS: Readonly<Record<Category, number>> = {
  arith: 1,
  atomic: 40,
  compare: 1,
  const: 0,
  control: 1,
  convert: 1,
  exn: 2000,
  gc: 4,
  global: 2,
  load: 2,
  local: 0,
  memory: 60,
  misc: 0,
  ref: 1,
  simd: 2,
  store: 2,
  table: 10,
};

/** What a function pays for its frame, its check of the stack and its return. */
export const ENTRY_COST = 20;

/** Operations that are slow on any type of number. */
export const SLOW_OPERATIONS: readonly (readonly [name: RegExp, cost: number])[] = [
  [/\.(div|rem)_[su]$/, 20],
  [/\.(div|sqrt)$/, 12],
  [/\.(trunc|convert)_/, 5],
  [/\.mul$|^f(32|64)\.(add|sub|min|max|ceil|floor|trunc|nearest)$/, 3],
];

export interface OpcodeFacts {
  readonly category: Category;
  /** Its usual time in optimised code, where an addition takes 1. */
  readonly cost?: number;
  readonly immediates?: readonly Immediate[];
  /** Bottom of the stack first. */
  readonly operands?: readonly StackType[];
  readonly results?: readonly StackType[];
  /** Further operands below those listed, which the immediates decide. */
  readonly takes?: "params" | "tag" | "fields" | "elements";
  /** `arm` starts the next arm of a construct; `leave` never falls through. */
  readonly flow?: "open" | "arm" | "close" | "branch" | "leave" | "call" | "tailcall";
  /** The size of a memory access. */
  readonly bytes?: number;
  readonly writes?: boolean;
  /** The name in the text format, where the event has another. */
  readonly mnemonic?: string;
  readonly feature?: Feature;
}

export interface OpcodeRow extends OpcodeFacts {
  /** The byte, or `prefix << 16 | code`. */
  readonly code: number;
  readonly name: string;
}

/** Rows for the space-separated `names`, whose codes count up from `code`. */
export function op(code: number, names: string, facts: OpcodeFacts): OpcodeRow[] {
  return names.split(" ").map((name, step) => ({ ...facts, code: code + step, name }));
}

/** `within("i32", "add sub")` is `"i32.add i32.sub"`. */
export function within(prefix: string, names: string): string {
  return names.replace(/\S+/g, `${prefix}.$&`);
}
