// Additions to one place wait for each other, so those to a sum that no site reads take turns among several globals.
import type { Ops } from "../ir/assembler.js";
import { entryOf } from "../../state/grouping.js";
import type { IrModule } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import type { Cell } from "../script/tree.js";
import { addGlobal, type Access } from "./access.js";
import { kindOf } from "./scalars.js";

const PARTS = 8;

export class SumParts {
  private readonly sums = new Map<Cell, { readonly parts: Access[]; turn: number }>();

  constructor(private readonly ir: IrModule) {}

  has(cell: Cell): boolean {
    return this.sums.has(cell);
  }

  add(cell: Cell, amount: Ops): Ops {
    const sum = entryOf(this.sums, cell, () => ({ parts: [], turn: 0 }));
    const kind = kindOf(cell.type);
    const { get, set } = (sum.parts[sum.turn++ % PARTS] ??= addGlobal(this.ir, IR_TYPE[kind]));
    return [get, amount, this.ir.asm.op(`${kind}.add`), set!];
  }

  /** Empties the parts. `addTo` adds to the variable itself. */
  settle(addTo: (cell: Cell, amount: Ops) => Ops): Ops {
    return [...this.sums].map(([cell, { parts }]) =>
      parts.map(({ type, get, set }) => [addTo(cell, get), this.ir.asm.zero(type), set!]),
    );
  }
}
