import { isFloat, isReference } from "../events/types.js";
import { littleEndian } from "../../wasm/reader.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { Const } from "../script/tree.js";
import type { StateImage } from "./state-image.js";
import { irTypeOf, kindOf } from "./scalars.js";

export function constantOps(asm: Assembler, stateImage: StateImage, { type, value }: Const): Ops {
  if (isReference(type)) return asm.zero(irTypeOf(type));
  if (typeof value === "string") return asm.i32(stateImage.string(value));
  if (!(value instanceof Uint8Array)) return asm.number(kindOf(type), value);
  if (!isFloat(type)) return asm.i32(stateImage.blob(value));
  return [asm.number(type === "f32" ? "i32" : "i64", littleEndian(value)), asm.op(`${type}.reinterpret`)];
}
