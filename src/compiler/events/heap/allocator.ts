// A module's allocator: the functions whose calls are its requests, and its code in other functions.
import { entryOf } from "../../../state/grouping.js";
import { memoised } from "../../../symbols/memoised.js";
import type { Code } from "../../../wasm/scan.js";
import type { Application } from "../place.js";
import { CodeIndex } from "./code-index.js";
import { allocates, FAMILIES, inFamily, select, type Entries, type Family } from "./entry.js";
import { chooseEntries } from "./families.js";
import { headerLoads, loadsAhead, loadsOfCollector, SIZE_WORD, ZIG_HEADER, type Header } from "./headers.js";
import { entriesByName } from "./names.js";
import { findOtherCode, type OtherCode } from "./other-code.js";
import { entriesByShape } from "./shapes.js";

class Allocator {
  readonly index: CodeIndex;
  /** The functions whose calls are requests, unless the allocator is making the call. */
  readonly entries: Entries;
  /** The family whose requests a script can change. Nothing, if no allocator is found. */
  readonly family?: Family;
  /** What lies ahead of each block, where the allocator is a known one. */
  readonly header?: Header;
  readonly otherCode: OtherCode;
  /** The entries, and the functions that pass requests on to them. */
  private readonly known: Entries;
  private readonly makesTailCalls: boolean;
  private readonly loads = new Map<Code, ReadonlySet<number>>();

  constructor(app: Application) {
    const { module } = app;
    const index = (this.index = new CodeIndex(app.functions));
    const shaped = entriesByShape(index);
    this.known = new Map([...shaped.entries, ...entriesByName(module)]);
    const entries = (this.entries = chooseEntries(app, index, this.known));
    this.family = FAMILIES.find((family) => select(inFamily(entries, family), allocates).size > 0);
    const isZigs = [...entries.keys()].some((fid) =>
      module.names.functions.get(fid)?.startsWith("c.malloc."),
    );
    if ([...shaped.entries.keys()].some((fid) => entries.has(fid))) this.header = shaped.header;
    else if (isZigs) this.header = ZIG_HEADER;
    else if (this.family === "assemblyscript") this.header = SIZE_WORD;
    this.otherCode = findOtherCode(index, entries, this.header);
    this.makesTailCalls = [...entries.keys()].some((fid) =>
      index.codeOf(fid)!.contains(({ flow }) => flow === "tailcall"),
    );
  }

  /** The value of the variable `allocator`. */
  roleOf(fid: number): string {
    const entry = this.entries.get(fid) ?? this.known.get(fid);
    const { inner, inlined, unexplained } = this.otherCode;
    if (entry && (entry.family !== "wasm-bindgen" || this.entries.has(fid))) return entry.role;
    if (inlined.has(fid) || unexplained.has(fid)) return "inlined";
    return inner.has(fid) ? "inner" : "";
  }

  /** Whether the function's return can end a request. After a tail call, that of any function can. */
  mayAnswer(fid: number): boolean {
    return this.makesTailCalls || this.entries.has(fid);
  }

  /** The instructions by which a function that is no entry reads a block's header. */
  headerLoadsOf(code: Code): ReadonlySet<number> {
    return entryOf(this.loads, code, () => new Set(this.findHeaderLoads(code)));
  }

  private findHeaderLoads(code: Code): number[] {
    const { header, entries, family, otherCode } = this;
    if (!header || entries.has(code.fid)) return [];
    if (family === "assemblyscript") return loadsOfCollector(code);
    // Code that cannot be followed must not get at a block unseen, so there every candidate counts.
    return otherCode.unexplained.has(code.fid) ? loadsAhead(code, header) : headerLoads(code, header);
  }
}

export const allocatorOf = memoised((app: Application) => new Allocator(app), new WeakMap());
