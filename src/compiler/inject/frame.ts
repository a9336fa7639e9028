// What the probes of one function share while it runs.
import { irTypeOf } from "../codegen/scalars.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrFunction } from "../ir/module.js";
import type { Cell } from "../script/tree.js";
import type { Code } from "../../wasm/scan.js";
import { entryOf } from "../../state/grouping.js";
import { SavedValues } from "./saved-values.js";

/** The label around the body, behind which the probes on `func:exit` stand. */
export const EXIT_LABEL = "whamm:exit";

export class Frame {
  private readonly locals = new Map<Cell, number>();
  private saved?: SavedValues;
  usesExitLabel = false;
  /** The locals that hold the first arguments as they were passed. */
  readonly keptArguments: number[] = [];

  constructor(
    private readonly asm: Assembler,
    readonly fn: IrFunction,
    readonly code: Code,
  ) {}

  localOf(cell: Cell): number {
    return entryOf(this.locals, cell, () => this.fn.addLocal(irTypeOf(cell.type)));
  }

  /** Gives the code that copies the first `count` arguments, for the start of the function. */
  keepArguments(count: number): Ops {
    const { asm, fn } = this;
    return fn.params.slice(0, count).map((type, param) => {
      this.keptArguments[param] = fn.addLocal(type);
      return [asm.get(param), asm.set(this.keptArguments[param])];
    });
  }

  /** The function's results. They are zero until it returns. */
  get results(): SavedValues {
    const { results } = this.fn;
    return (this.saved ??= new SavedValues(
      this.asm,
      results,
      results.map((type) => this.fn.addLocal(type)),
    ));
  }

  get usesResults(): boolean {
    return this.saved !== undefined;
  }

  /** Returns the values on the stack, by way of the probes on `func:exit`. */
  returnFromStack(): Ops {
    this.usesExitLabel = true;
    return this.asm.br(EXIT_LABEL);
  }

  leave(): Ops {
    return [this.results.restore(), this.returnFromStack()];
  }
}
