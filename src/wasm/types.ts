import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

export type NumberKind = "i32" | "i64" | "f32" | "f64";

/** `heap` is a type index, or the negative code of an abstract heap type. */
export interface RefType {
  readonly kind: "ref";
  readonly nullable: boolean;
  readonly heap: number;
}

export type ValType = { readonly kind: NumberKind | "v128" | "i8" | "i16" } | RefType;

export interface FuncType {
  readonly params: readonly ValType[];
  readonly results: readonly ValType[];
}

export const HEAP = { noexn: -0x0c, func: -0x10, extern: -0x11, any: -0x12, exn: -0x17 } as const;

export const VAL = {
  i32: { kind: "i32" },
  i64: { kind: "i64" },
  f32: { kind: "f32" },
  f64: { kind: "f64" },
  v128: { kind: "v128" },
  i8: { kind: "i8" },
  i16: { kind: "i16" },
} as const;

const CODES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b, i8: 0x78, i16: 0x77 };
const BY_CODE = new Map(Object.values(VAL).map((type) => [CODES[type.kind], type]));
const [NULLABLE_REF, REF] = [0x63, 0x64];
export const EMPTY_BLOCK = 0x40;

export const refType = (heap: number, nullable = true): RefType => ({ kind: "ref", nullable, heap });

export function readValType(reader: Reader): ValType {
  const code = reader.byte();
  if (code === NULLABLE_REF || code === REF) return refType(reader.signed(), code === NULLABLE_REF);
  if (code >= 0x69 && code <= 0x74) return refType(code - 0x80);
  return BY_CODE.get(code) ?? reader.malformed(`unknown value type 0x${code.toString(16)}`);
}

export function writeValType(out: Writer, type: ValType): void {
  if (type.kind !== "ref") out.byte(CODES[type.kind]);
  else if (type.nullable && type.heap < 0) out.signed(type.heap);
  else out.byte(type.nullable ? NULLABLE_REF : REF).signed(type.heap);
}

export function writeFuncType(out: Writer, { params, results }: FuncType): void {
  out.byte(0x60);
  for (const types of [params, results]) out.vector(types, (type) => writeValType(out, type));
}

/** A type index, a single result, or nothing. */
export type BlockType = number | ValType | undefined;

export function readBlockType(reader: Reader): BlockType {
  const first = reader.peek();
  if (first === EMPTY_BLOCK) return void reader.byte();
  return first > EMPTY_BLOCK && first < 0x80 ? readValType(reader) : reader.unsigned();
}

export function writeBlockType(out: Writer, type: BlockType): void {
  if (type === undefined) out.byte(EMPTY_BLOCK);
  else if (typeof type === "number") out.signed(type);
  else writeValType(out, type);
}

export function describeFuncType({ params, results }: FuncType): string {
  const list = (types: readonly ValType[]): string => `(${types.map(({ kind }) => kind).join(", ")})`;
  return `${list(params)} -> ${list(results)}`;
}
