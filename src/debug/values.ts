// Values of the program, as expressions compute with them and as the user reads them.
import { fail } from "../diagnostics/diagnostic.js";
import {
  bitsOf,
  fromValType,
  isFloat,
  isInteger,
  isReference,
  isTuple,
  leavesOf,
  type Scalar,
  type Type,
} from "../compiler/events/types.js";
import { floatText } from "../run/numbers.js";
import { wrap } from "../compiler/script/arithmetic.js";
import { HEAP, type ValType } from "../wasm/types.js";
import type { DebugBuild } from "./code/build.js";
import type { Raw } from "./code/transfer.js";

/** An integer or `bool` as a `bigint`, a float as a `number`, a string, or a reference. */
export type Leaf = unknown;

const TOP_HEAPS: readonly number[] = [HEAP.func, HEAP.extern, HEAP.any, HEAP.exn];
const scratch = new DataView(new ArrayBuffer(8));

export const languageType = ({ app }: DebugBuild, type: ValType): Type =>
  fromValType(type, (index) => app.module.types[index].form === "func");

/** The number that has these bits. */
export function fromBits(type: Scalar, bits: bigint): Leaf {
  if (!isFloat(type)) return wrap(type, bits);
  scratch.setBigInt64(0, BigInt.asIntN(64, bits), true);
  return type === "f32" ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

export function toBits(type: Scalar, value: Leaf): bigint {
  if (!isFloat(type)) return BigInt.asUintN(bitsOf(type), BigInt(value as bigint));
  if (type === "f32") scratch.setFloat32(0, value as number, true);
  else scratch.setFloat64(0, value as number, true);
  return BigInt.asUintN(bitsOf(type), scratch.getBigUint64(0, true));
}

export const readBits = (bytes: Uint8Array): bigint =>
  bytes.reduceRight((bits, byte) => (bits << 8n) | BigInt(byte), 0n);

export function fromRaw(type: Type, raw: Raw): Leaf[] {
  if (isTuple(type)) return (raw as bigint[]).map((half) => wrap("u64", half));
  if (isReference(type)) return [type === "exnref" && raw === 0 ? null : raw];
  return [fromBits(type as Scalar, BigInt(raw as bigint))];
}

export function toRaw(build: DebugBuild, type: ValType, leaves: readonly Leaf[]): Raw {
  if (type.kind === "v128") return leaves.map((half) => wrap("i64", half as bigint));
  if (type.kind !== "ref") {
    const bits = toBits(type.kind, leaves[0]);
    return bitsOf(type.kind) === 64 ? wrap("i64", bits) : Number(wrap("i32", bits));
  }
  if (leaves[0] === null)
    return type.nullable ? build.support.transfer.zero(type) : fail("this reference cannot be null");
  if (TOP_HEAPS.includes(type.heap)) return leaves[0];
  fail("the debugger cannot tell whether this reference has the type that is needed here");
}

export const hex = (value: number | bigint): string => `0x${value.toString(16)}`;

function leafText(type: Scalar, value: Leaf, inHex: boolean): string {
  if (isInteger(type) || isFloat(type)) {
    if (inHex) return hex(toBits(type, value));
    return isFloat(type) ? floatText(value as number, type) : String(value);
  }
  if (type === "bool") return String(value !== 0n);
  if (type === "str") return JSON.stringify(value);
  if (value === null) return "null";
  if (typeof value === "function") return `<function #${value.name}>`;
  return type === "anyref" && typeof value === "number" ? `<i31 ${value}>` : `<${type}>`;
}

export function valueText(type: Type, leaves: readonly Leaf[], inHex = false): string {
  if (!isTuple(type)) return leafText(type as Scalar, leaves[0], inHex);
  const rest = [...leaves];
  const items = type.items.map((item) =>
    valueText(item, rest.splice(0, leavesOf(item).length), inHex || !!type.alias),
  );
  return `(${items.join(", ")})`;
}

export function rawText(build: DebugBuild, valType: ValType, raw: Raw): string {
  const type = languageType(build, valType);
  return valueText(type, fromRaw(type, raw));
}
