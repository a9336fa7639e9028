// What `.debug_info` says of a module's functions. Nothing here throws: damage costs only what it touches.
import type { WasmModule } from "../../wasm/module.js";
import type { Entry, Unit } from "../lines/debug-info.js";
import type { Dwarf } from "../lines/dwarf.js";
import { startOf } from "../positions.js";
import { pieceAt } from "../search.js";
import { ATTRIBUTE, TAG } from "./constants.js";
import { covers, rangesOf, type Range } from "./ranges.js";
import { declarationOf, Scope, type Declaration, type FilesOf } from "./scopes.js";

export type { Declaration, FilesOf, Scope } from "./scopes.js";

const hasCode = (entry: Entry): boolean =>
  entry.tag === TAG.subprogram && (entry.has(ATTRIBUTE.lowPc) || entry.has(ATTRIBUTE.ranges));

export class DebugInfo {
  /** The address of each body. */
  private readonly starts: readonly number[];
  private readonly firstFid: number;
  private readonly scopes = new Map<number, Scope>();
  /** The units that have not been searched for functions, with their code. */
  private readonly unread: Map<Unit, readonly Range[]>;

  constructor(
    private readonly module: WasmModule,
    dwarf: Dwarf,
    readonly units: readonly Unit[],
    readonly filesOf: FilesOf,
  ) {
    this.starts = module.bodies.map((body) => startOf({ module, body }) - dwarf.codeStart);
    this.firstFid = module.imported.function.length;
    this.unread = new Map(
      units.filter((unit) => !unit.isTypeUnit).map((unit) => [unit, rangesOf(unit.outline)]),
    );
  }

  /** The function whose body holds the start of the entry's code. */
  private fidOf(entry: Entry): number | undefined {
    const [range] = rangesOf(entry);
    if (!range) return undefined;
    const position = pieceAt(this.starts, range.low);
    const pc = range.low - this.starts[position];
    return pc >= 0 && pc < this.module.bodies[position].length ? this.firstFid + position : undefined;
  }

  private read(unit: Unit): void {
    this.unread.delete(unit);
    for (const entry of unit.entries().values()) {
      const fid = hasCode(entry) ? this.fidOf(entry) : undefined;
      if (fid === undefined || this.scopes.has(fid)) continue;
      this.scopes.set(fid, new Scope(entry, this.starts[fid - this.firstFid], this.filesOf));
    }
  }

  functionOf(fid: number): Scope | undefined {
    const start: number | undefined = this.starts[fid - this.firstFid];
    if (start === undefined || this.scopes.has(fid)) return this.scopes.get(fid);
    const middle = start + (this.module.bodies[fid - this.firstFid].length >> 1);
    for (const [unit, ranges] of this.unread) if (covers(ranges, middle)) this.read(unit);
    // A unit need not say where its code lies.
    if (!this.scopes.has(fid))
      for (const [unit, ranges] of this.unread) if (ranges.length === 0) this.read(unit);
    return this.scopes.get(fid);
  }

  /** The functions whose code a unit describes. */
  functionsIn(unit: Unit): number[] {
    const fids = [...unit.entries().values()].filter(hasCode).flatMap((entry) => this.fidOf(entry) ?? []);
    return [...new Set(fids)];
  }

  /** The inlined calls that an instruction stands in, outermost first. */
  inlinedAt(fid: number, pc: number): Scope[] {
    return this.functionOf(fid)?.inlinedAt(pc) ?? [];
  }

  /** It reads all units. One function may stand in several, and has no `fid` where the linker dropped it. */
  functions(): { declaration: Declaration; fid?: number }[] {
    const entries = this.units.flatMap((unit) => [...unit.entries().values()].filter(hasCode));
    return entries.map((entry) => ({
      declaration: declarationOf(entry, this.filesOf),
      fid: this.fidOf(entry),
    }));
  }
}
