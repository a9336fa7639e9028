// What generated code can reach: from the whole module, and from the place where it runs.
import type { Application } from "../events/place.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrName, IrType, Node } from "../ir/binaryen.js";
import type { IrFunction, IrModule } from "../ir/module.js";
import type { Linker } from "../link/linker.js";
import type { Call, Cell, ScriptFunction, State } from "../script/tree.js";
import type { Image } from "./image.js";
import type { ScriptVariables } from "./script-variables.js";

/** A local or a global. `set` takes the value from the stack, and is absent if it cannot be assigned. */
export interface Access {
  readonly type: IrType;
  readonly get: Ops;
  readonly set?: Ops;
}

export interface Environment {
  readonly ir: IrModule;
  readonly app: Application;
  readonly linker: Linker;
  readonly image: Image;
  readonly variables: ScriptVariables;
  scriptFunction(fn: ScriptFunction): IrName;
  /** A function of the module that is made when it is first asked for. */
  routine(name: "trap" | "exit" | "cstr"): Ops;
}

export interface Scene {
  readonly fn: IrFunction;
  frameLocal?(cell: Cell): number;
  siteAddress?(cell: Cell): Address;
  state?(state: State): Access;
  /** The built-in functions that act on the site. */
  perform?(name: string, call: Call, args: readonly Ops[]): Ops;
}

/** In the memory of whamm_core: what `base` gives, plus `offset`. */
export interface Address {
  readonly base: Ops;
  readonly offset: number;
}

export function localAccess(asm: Assembler, local: number, type: IrType): Access {
  return { type, get: asm.get(local), set: asm.set(local) };
}

/** A mutable global that starts as zero, or as `initial`. */
export function addGlobal(ir: IrModule, type: IrType, initial?: Node): Access {
  const name = ir.addGlobal(type, initial);
  return { type, get: ir.asm.globalGet(name), set: ir.asm.globalSet(name) };
}
