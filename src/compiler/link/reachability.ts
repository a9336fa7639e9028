import type { ScannedModule } from "../../wasm/input.js";
import { heldFunctions } from "../../wasm/module.js";

/** The functions of a library that the output needs. */
export class Reachability {
  private readonly reached = new Set<number>();
  /** Tables and globals hold these, whatever is called. */
  private readonly held: ReadonlySet<number>;

  constructor(private readonly scanned: ScannedModule) {
    this.held = heldFunctions(scanned.module);
  }

  has(fid: number): boolean {
    return this.reached.has(fid);
  }

  exportName(fid: number): string {
    return (
      this.scanned.module.exports.find(({ kind, index }) => kind === "function" && index === fid)?.name ??
      String(fid)
    );
  }

  /** Adds the roots and all that they call, and gives those that are new. */
  extend(isRoot: (fid: number) => boolean): Set<number> {
    const { module, functions } = this.scanned;
    const added = new Set(
      [...module.functions.keys()].filter((fid) => !this.has(fid) && (this.held.has(fid) || isRoot(fid))),
    );
    for (const fid of added) {
      this.reached.add(fid);
      const code = functions[fid - module.imported.function.length];
      for (let index = 0; index < (code?.length ?? 0); index++) {
        if (code.opcode(index).immediates[0] !== "function") continue;
        const [callee] = code.instruction(index).values;
        if (!this.has(callee)) added.add(callee);
      }
    }
    return added;
  }
}
