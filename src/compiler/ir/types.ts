// Binaryen's types, and what they are to a script.
import { V128, type ReferenceType, type Type } from "../events/types.js";
import type { NumberKind } from "../../wasm/types.js";
import { api, binaryen, wordArray, type IrType } from "./binaryen.js";

let exnref: IrType | undefined;

/** The C API has no constant for it, and Binaryen's parser is slow to start. */
function readExnref(): IrType {
  const module = binaryen.parseText("(module (global exnref (ref.null exn)))");
  const type = api.GlobalGetType(module.getGlobalByIndex(0));
  module.dispose();
  return type;
}

export const NONE = binaryen.none;

export const IR_TYPE: Readonly<Record<NumberKind | ReferenceType | "v128", IrType>> = {
  i32: binaryen.i32,
  i64: binaryen.i64,
  f32: binaryen.f32,
  f64: binaryen.f64,
  v128: binaryen.v128,
  funcref: binaryen.funcref,
  externref: binaryen.externref,
  anyref: binaryen.anyref,
  get exnref() {
    return (exnref ??= readExnref());
  },
};

const NAMES = new Map<IrType, keyof typeof IR_TYPE>(
  (Object.keys(IR_TYPE) as (keyof typeof IR_TYPE)[])
    .filter((name) => name !== "exnref")
    .map((name) => [IR_TYPE[name], name]),
);

export const isReferenceType = (type: IrType): boolean => type > binaryen.v128;
export const tupleType = (types: readonly IrType[]): IrType => api.TypeCreate(wordArray(types), types.length);

/** The values that an expression of this type leaves on the stack. */
export function valuesOf(type: IrType): readonly IrType[] {
  if (type === NONE || type === binaryen.unreachable) return [];
  return NAMES.has(type) ? [type] : binaryen.expandType(type);
}

/** The type of a local that can hold such a value, and starts as zero or null. */
export function storableType(type: IrType): IrType {
  return isReferenceType(type) ? api.TypeFromHeapType(api.TypeGetHeapType(type), true) : type;
}

export const isNonNull = (type: IrType): boolean => isReferenceType(type) && !api.TypeIsNullable(type);

const bottomOf = (type: IrType): number => api.HeapTypeGetBottom(api.TypeGetHeapType(type));

/** For a reference, the name of the top of its hierarchy. */
export function typeName(type: IrType): keyof typeof IR_TYPE {
  const tops = ["funcref", "externref", "anyref", "exnref"] as const;
  return NAMES.get(type) ?? tops.find((name) => bottomOf(IR_TYPE[name]) === bottomOf(type)) ?? "anyref";
}

export function scriptType(type: IrType): Type {
  const name = typeName(type);
  return name === "v128" ? V128 : name;
}
