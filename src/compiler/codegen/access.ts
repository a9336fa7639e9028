import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrType, Node } from "../ir/binaryen.js";
import type { IrModule } from "../ir/module.js";

/** A local or a global. `set` takes the value from the stack, and is absent if it cannot be assigned. */
export interface Access {
  readonly type: IrType;
  readonly get: Ops;
  readonly set?: Ops;
}

export function localAccess(asm: Assembler, local: number, type: IrType): Access {
  return { type, get: asm.get(local), set: asm.set(local) };
}

/** A mutable global that starts as zero, or as `initial`. */
export function addGlobal(ir: IrModule, type: IrType, initial?: Node): Access {
  const name = ir.addGlobal(type, initial);
  return { type, get: ir.asm.globalGet(name), set: ir.asm.globalSet(name) };
}
