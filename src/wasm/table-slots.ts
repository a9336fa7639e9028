// The functions that the tables hold at the start.
import { constantOffset, functionsIn } from "./instruction.js";
import type { WasmModule } from "./module.js";

const UNKNOWN = -1;
/** Engines allow no larger table. */
const MAX_SLOTS = 10_000_000;

/** For each table, the function in each slot, or -1. */
export function initialSlots({ tables, elements }: WasmModule): number[][] {
  const slots = tables.map((): number[] => []);
  for (const { table, offset, items } of elements) {
    if (!offset) continue;
    const start = constantOffset(offset);
    // A segment whose place is not known may have overwritten any slot.
    if (start === undefined) slots[table] = [];
    else if (start < MAX_SLOTS)
      items.forEach((item, at) => (slots[table][start + at] = functionsIn(item)[0]));
  }
  return slots.map((table) => Array.from(table, (fid) => fid ?? UNKNOWN));
}
