// A shadow of an application's table holds the index of the function in each slot, which Wasm itself cannot tell.
import { SHADOW_TABLES_FIELD } from "../state/abi";
import { headerField } from "./addresses";
import { allocateZeros, mem_free } from "./heap";

/** Engines allow 10 million slots. */
const MAX_SLOTS: u64 = 1 << 27;
const LENGTH = 4;

export function table_at(table: u32, count: u32, index: u32): u32 {
  return index < count ? load<u32>(table + 4 * index) : 0;
}

/** Two words: where the slots are, and how many. A table without a shadow gets address 0, which has none. */
function shadowOf(table: u32): u32 {
  const shadows = headerField(SHADOW_TABLES_FIELD);
  return table < load<u32>(shadows) ? shadows + 4 + 8 * table : 0;
}

function slotAt(shadow: u32, slot: u64): u32 {
  return load<u32>(shadow) + 4 * u32(slot);
}

/** How many slots of this range the shadow has. */
function present(shadow: u32, start: u64, count: u64): u32 {
  const length = u64(load<u32>(shadow, LENGTH));
  return start < length ? u32(min(count, length - start)) : 0;
}

function cover(shadow: u32, start: u64, count: u64): void {
  const length = load<u32>(shadow, LENGTH);
  if (!shadow || !count || start >= MAX_SLOTS || count >= MAX_SLOTS || start + count <= length) return;
  const larger = max(u32(start + count), 2 * length);
  const slots = allocateZeros(4 * u64(larger));
  memory.copy(slots, load<u32>(shadow), 4 * length);
  mem_free(load<u32>(shadow));
  store<u32>(shadow, slots);
  store<u32>(shadow, larger, LENGTH);
}

export function shadow_get(table: u32, slot: u64): i32 {
  const shadow = inline.always(shadowOf(table));
  return slot < load<u32>(shadow, LENGTH) ? load<i32>(inline.always(slotAt(shadow, slot))) - 1 : -1;
}

export function shadow_fill(table: u32, start: u64, fid: i32, count: u64): void {
  const shadow = shadowOf(table);
  if (fid >= 0) cover(shadow, start, count);
  for (let left = present(shadow, start, count); left > 0; left--)
    store<i32>(slotAt(shadow, start++), max(fid, -1) + 1);
}

export function shadow_copy(toTable: u32, to: u64, fromTable: u32, from: u64, count: u64): void {
  const source = shadowOf(fromTable);
  const target = shadowOf(toTable);
  const known = present(source, from, count);
  cover(target, to, known);
  const copied = present(target, to, known);
  if (copied) memory.copy(slotAt(target, to), slotAt(source, from), 4 * copied);
  shadow_fill(toTable, to + known, -1, count - known);
}
