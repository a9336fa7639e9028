// Binaryen frees nodes only with their whole module. So bodies can be read into a module of their own, lent to the
// functions of the main one, and freed as soon as that has written them. Nodes refer to functions, globals and all
// else by name, and both modules make up the same names, since they have the same declarations.
import type { Feature } from "../../wasm/feature.js";
import { api, type binaryen, type Node } from "./binaryen.js";
import { readBinary, type IrFunction, type IrModule } from "./module.js";

export class LentBodies {
  private readonly owner: InstanceType<typeof binaryen.Module>;
  /** By the address of each function that has borrowed a body, the one that it had. */
  private readonly placeholders = new Map<number, Node>();

  /** `features` include those that `ir` was read with. */
  constructor(
    private readonly ir: IrModule,
    bytes: Uint8Array,
    features: Iterable<Feature>,
  ) {
    this.owner = readBinary(bytes, features);
    api.ModuleSetFeatures(ir.ptr, api.ModuleGetFeatures(this.owner.ptr));
  }

  /** The module in which to build nodes that are to be freed with the bodies. */
  get ptr(): number {
    return this.owner.ptr;
  }

  /** The function of the main module, with its real locals and body. */
  lend(index: number): IrFunction {
    const fn = this.ir.function(index);
    const lender = api.GetFunctionByIndex(this.owner.ptr, index);
    for (let at = 0; at < api.FunctionGetNumVars(lender); at++)
      api.FunctionAddVar(fn.ptr, api.FunctionGetVar(lender, at));
    for (let local = 0; local < api.FunctionGetNumLocals(lender); local++)
      if (api.FunctionHasLocalName(lender, local))
        api.FunctionSetLocalName(fn.ptr, local, api.FunctionGetLocalName(lender, local));
    this.placeholders.set(fn.ptr, api.FunctionGetBody(fn.ptr));
    api.FunctionSetBody(fn.ptr, api.FunctionGetBody(lender));
    return fn;
  }

  /** The functions keep their locals. */
  takeBack(): void {
    for (const [fn, placeholder] of this.placeholders) api.FunctionSetBody(fn, placeholder);
    this.owner.dispose();
  }
}
