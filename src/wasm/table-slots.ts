// The functions that the tables hold at the start.
import { constantOffset, type ConstExpression } from "./instruction.js";
import type { WasmModule } from "./module.js";
import { OP } from "./opcodes/index.js";

const UNKNOWN = -1;
/** Engines allow no larger table. */
const MAX_SLOTS = 10_000_000;

export function functionIn(item: number | ConstExpression): number {
  if (typeof item === "number") return item;
  const [first] = item.instructions;
  return first.opcode === OP["ref.func"] ? first.values[0] : UNKNOWN;
}

/** For each table, the function in each slot, or -1. */
export function initialSlots({ tables, elements }: WasmModule): number[][] {
  const slots = tables.map((): number[] => []);
  for (const { table, offset, items } of elements) {
    if (!offset) continue;
    const start = constantOffset(offset);
    // A segment whose place is not known may have overwritten any slot.
    if (start === undefined) slots[table] = [];
    else if (start < MAX_SLOTS) items.forEach((item, at) => (slots[table][start + at] = functionIn(item)));
  }
  return slots.map((table) => Array.from(table, (fid) => fid ?? UNKNOWN));
}
