// An optimiser keeps some variables on the operand stack, where a probe cannot reach. They are copied as they get there.
import type { Span } from "../../../diagnostics/diagnostic.js";
import { entryOf } from "../../../state/grouping.js";
import type { Operand } from "../../../symbols/program/operands.js";
import type { FixedSite } from "../program.js";
import { newVariable, set, type Cell, type Statement } from "../tree.js";
import { bitsType, joinedStorage, NOWHERE, WORD, wordStorage, type Storage } from "./storage.js";
import { stateStorage } from "./locations.js";

export class OperandCopies {
  /** For each cell, the statement that fills it, and where that goes. */
  readonly fillings = new Map<Cell, { readonly site: FixedSite; readonly statement: Statement }>();
  private readonly known = new Map<string, Storage>();

  constructor(private readonly span: Span) {}

  storageOf(fid: number, { type, producer, fromTop }: Operand): Storage {
    return entryOf(this.known, `${fid} ${producer} ${fromTop}`, () => {
      const result = stateStorage({ space: "res", index: fromTop, type, isMutable: false }, WORD, this.span);
      const sizes = type.kind === "v128" ? [WORD, WORD] : type.kind.endsWith("64") ? [WORD] : [4];
      const pieces = sizes.map((size, at) => {
        const bits = result.read(WORD * at, size);
        if (!bits) return { storage: NOWHERE, size };
        const [cell] = newVariable({ name: "$operand", type: bitsType(size), storage: "frame" }).cells;
        this.fillings.set(cell, {
          site: { fid, index: producer + 1, point: "arrival" },
          statement: set(cell, bits),
        });
        return { storage: wordStorage(cell), size };
      });
      return joinedStorage(pieces);
    });
  }
}
