// Binaryen's types, and what they are to a script.
import { V128, type ReferenceType, type Type } from "../events/types.js";
import type { NumberKind } from "../../wasm/types.js";
import { api, binaryen, wordArray, type IrType } from "./binaryen.js";

/** The C API has no constant for it. */
function readExnref(): IrType {
  const module = binaryen.parseText("(module (global exnref (ref.null exn)))");
  const type = api.GlobalGetType(module.getGlobalByIndex(0));
  module.dispose();
  return type;
}

export const { none: NONE, unreachable: UNREACHABLE } = binaryen;

export const IR_TYPE: Readonly<Record<NumberKind | ReferenceType | "v128", IrType>> = {
  i32: binaryen.i32,
  i64: binaryen.i64,
  f32: binaryen.f32,
  f64: binaryen.f64,
  v128: binaryen.v128,
  funcref: binaryen.funcref,
  externref: binaryen.externref,
  anyref: binaryen.anyref,
  exnref: readExnref(),
};

const NAMES = new Map(Object.entries(IR_TYPE).map(([name, type]) => [type, name as keyof typeof IR_TYPE]));

export const isReferenceType = (type: IrType): boolean => type > binaryen.v128;
export const tupleType = (types: readonly IrType[]): IrType => api.TypeCreate(wordArray(types), types.length);

/** The values that an expression of this type leaves on the stack. */
export function valuesOf(type: IrType): readonly IrType[] {
  if (type === NONE || type === UNREACHABLE) return [];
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
  const top = [IR_TYPE.funcref, IR_TYPE.externref, IR_TYPE.exnref];
  return (
    NAMES.get(type) ?? NAMES.get(top.find((each) => bottomOf(each) === bottomOf(type)) ?? IR_TYPE.anyref)!
  );
}

export function scriptType(type: IrType): Type {
  const name = typeName(type);
  return name === "v128" ? V128 : name;
}
