// What generated code can reach: anywhere in the module (`Environment`), and at the place where it runs (`EmitScope`).
import type { Application } from "../events/place.js";
import type { Scalar } from "../events/types.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { IrFunction, IrModule } from "../ir/module.js";
import type { Linker } from "../link/linker.js";
import type { Of } from "../script/syntax.js";
import type { Call, Cell, Expr, ScriptFunction, State } from "../script/tree.js";
import type { Access } from "./access.js";
import type { StateImage } from "./state-image.js";
import type { ScriptVariables } from "./script-variables.js";

export interface Environment {
  readonly ir: IrModule;
  readonly asm: Assembler;
  readonly app: Application;
  readonly linker: Linker;
  readonly stateImage: StateImage;
  readonly variables: ScriptVariables;
  scriptFunction(fn: ScriptFunction): IrName;
  /** A function of the module that is made when it is first asked for. */
  routine(name: "trap" | "exit" | "cstr"): Ops;
}

export interface EmitScope {
  readonly fn: IrFunction;
  /** For the bound variables that folding has left open. */
  openValue?(bound: Of<Expr, "bound">): Ops;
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
  /** For a value that takes fewer bytes than its carrier. */
  readonly bytes?: number;
}

/** What maps, stacks and built-in functions ask of the emitter that calls them. */
export interface Emitting {
  readonly asm: Assembler;
  readonly environment: Environment;
  readonly scope: EmitScope;
  value(expr: Expr): Ops;
  temporary(type: Scalar): number;
  load(address: Address, type: Scalar): Ops;
  store(address: Address, type: Scalar, value: Ops): Ops;
}
