// What an instance knows of its latest indirect call, if `recordSlots` has prepared its module.

export const SLOT_EXPORT = { slot: "whamm:last-slot", table: "whamm:first-table" } as const;

export interface SlotState {
  readonly slot: number;
  readonly tableSize: number;
  /** The `name` of the function in the slot, which is its index in its own module. */
  readonly index?: number;
}

export function readSlot(exports: WebAssembly.Exports): SlotState | undefined {
  const table = exports[SLOT_EXPORT.table] as WebAssembly.Table | undefined;
  if (!table) return undefined;
  const slot = (exports[SLOT_EXPORT.slot] as WebAssembly.Global).value >>> 0;
  const callee = slot < table.length ? table.get(slot) : undefined;
  return { slot, tableSize: table.length, index: callee ? Number(callee.name) : undefined };
}
