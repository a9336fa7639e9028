// Whether an indirect call may trap. Without GC, a module cannot ask for the type of a function in a table.
import { entryOf } from "../../state/grouping.js";
import type { Store } from "./store.js";

const UNKNOWN = -1;

export class IndirectCalls {
  /** For each type, the first that is surely the same. */
  private readonly identities: readonly number[];
  /** By table and slot, the identity of the function's type. Nothing is kept if the module's code changes tables. */
  private readonly known: readonly Int32Array[];

  constructor(private readonly store: Store) {
    const { module, features } = store.build.app;
    const firstOfShape = new Map<string, number>();
    // With GC, types of one shape may differ. To take equal ones for different only costs time.
    this.identities = module.types.map((type, index) =>
      features.has("gc") ? index : entryOf(firstOfShape, JSON.stringify(type), () => index),
    );
    this.known = module.tables.map(({ limits }) =>
      new Int32Array(store.changesTables ? 0 : limits.initial).fill(UNKNOWN),
    );
  }

  private lookUp(table: number, slot: number): number {
    const { store } = this;
    const fid = store.fidOf(store.tableItem(table, slot));
    return (this.known[table][slot] =
      fid === undefined ? UNKNOWN : this.identities[store.build.app.module.functions[fid]]);
  }

  readonly cannotCall = (slot: number, table: number, type: number): boolean =>
    this.known[table][slot] !== this.identities[type] && this.lookUp(table, slot) !== this.identities[type];

  /** For whoever sets a slot from outside the module. */
  readonly forget = (table: number, slot: number): void => void (this.known[table][slot] = UNKNOWN);
}
