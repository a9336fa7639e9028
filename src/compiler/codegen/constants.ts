import { isReference } from "../events/types.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { Const } from "../script/tree.js";
import type { Image } from "./image.js";
import { irTypeOf, kindOf } from "./scalars.js";

export function constantOps(asm: Assembler, image: Image, { type, value }: Const): Ops {
  if (isReference(type)) return asm.zero(irTypeOf(type));
  if (typeof value === "string") return asm.i32(image.string(value));
  return value instanceof Uint8Array ? asm.i32(image.blob(value)) : asm.number(kindOf(type), value);
}
