// Makes functions of a recorded module's types, and tells the types of those that cross to its host.
import { orNothing } from "../diagnostics/or-nothing.js";
import { HostFunctions, relay, TYPE_CODE, type AnyFunction } from "../wasm/host-functions.js";
import type { ModuleInterface } from "./interface.js";

/** In place of the index of a type that the module does not have. */
export const NO_TYPE = -1;

export class TypedFunctions {
  private readonly ofOwnTypes: HostFunctions;
  /** More parameters than any of those has. */
  private readonly paramsOfNoType: number[];

  constructor(private readonly shape: Pick<ModuleInterface, "typeSection" | "types">) {
    const most = shape.types.reduce((count, each) => Math.max(count, each?.params.length ?? 0), 0);
    this.ofOwnTypes = new HostFunctions(Uint8Array.from(shape.typeSection));
    this.paramsOfNoType = Array(most + 1).fill(TYPE_CODE.i32);
  }

  make(type: number, body: AnyFunction): AnyFunction {
    return type === NO_TYPE ? relay(body, this.paramsOfNoType) : this.ofOwnTypes.make(type, body);
  }

  private fits(type: number, fn: AnyFunction): boolean {
    return (
      this.shape.types[type]?.params.length === fn.length &&
      orNothing(() => this.make(type, fn)) !== undefined
    );
  }

  /**
   * The type of a Wasm function, which JavaScript can learn only by trying to import it. Subtypes come after their
   * parents.
   */
  typeOf(fn: AnyFunction, guess = NO_TYPE): number {
    return this.fits(guess, fn) ? guess : this.shape.types.findLastIndex((_, type) => this.fits(type, fn));
  }
}
