// A deferred counter stands for additions to several variables. The program bumps only the counter, and `settle` adds
// its growth, times a factor, to each variable. src/compiler/codegen/deferred-counters.ts writes their list.
import {
  SUMS_BITS,
  SUMS_CHANGE,
  SUMS_GAIN_COUNT,
  SUMS_IS_CHANGED,
  DEFERRED_COUNTERS_FIELD,
  DEFERRED_CELLS_FIELD,
  TARGET_IS_KEY,
  TARGET_IS_WIDE,
  TARGET_KEY,
  TARGET_MAP,
  TARGETS_FIELD,
} from "../state/abi";
import { CHAIN_CELL_SIZE, CHAIN_COUNT, CHAIN_TRAPS } from "../state/chain";
import { headerField, tableWord } from "./addresses";
import { addToValue, entryForKeyAt, map_entry1 } from "./maps";
import { readSigned, readUnsigned, seek } from "./stream";

function addTo(target: u32, amount: i64): void {
  if (!(target & TARGET_IS_KEY)) return addToValue(target, amount, true);
  const record = target - TARGET_IS_KEY;
  const value = entryForKeyAt(load<u32>(record, TARGET_MAP), record + TARGET_KEY);
  addToValue(value, amount, load<u32>(record, TARGET_IS_WIDE) != 0);
}

function countDown(count: i64, cells: u32, length: u32, zeroing: bool): void {
  for (let cell = cells; cell < cells + CHAIN_CELL_SIZE * length; cell += CHAIN_CELL_SIZE) {
    if (zeroing) store<i64>(cell, 0, CHAIN_TRAPS);
    count -= load<i64>(cell, CHAIN_TRAPS);
    store<i64>(cell, count, CHAIN_COUNT);
  }
}

function visitDeferredCounters(zeroing: bool): void {
  const targets = headerField(TARGETS_FIELD);
  let cell = headerField(DEFERRED_CELLS_FIELD);
  let counter: u32 = 0;
  let target: u32 = 0;
  seek(headerField(DEFERRED_COUNTERS_FIELD));
  for (let header = readUnsigned(); header; header = readUnsigned()) {
    counter += u32(readSigned());
    if (zeroing) store<i64>(counter, 0);
    if (header & 1) {
      const start = load<i64>(counter);
      counter += u32(readSigned());
      countDown(start, counter, header >> 1, zeroing);
      continue;
    }
    const growth = zeroing ? 0 : load<i64>(counter) - load<i64>(cell);
    store<i64>(cell, load<i64>(counter));
    cell += 8;
    for (let terms = header >> 1; terms; terms--) {
      target += u32(readSigned());
      const factor = readSigned();
      if (growth) addTo(tableWord(targets, target), factor * growth);
    }
  }
}

export function settle(): void {
  visitDeferredCounters(false);
}

/** Moves a table of sums to a map's values. The key of each row is `firstKey` plus its position, shifted. */
export function settle_table(table: u32, rows: u32, map: u32, firstKey: u64, shift: u32, isWide: bool): void {
  for (let index: u32 = 0; index < rows; index++) {
    const row = table + (index << SUMS_BITS);
    let sum: u64 = 0;
    for (let part = 0; part < SUMS_GAIN_COUNT; part++) sum += load<u64>(row + 8 * part);
    if (!sum && !load<u32>(row, SUMS_IS_CHANGED)) continue;
    sum += load<u64>(row, SUMS_CHANGE);
    addToValue(map_entry1(map, firstKey | (u64(index) << shift)), sum, isWide);
    memory.fill(row, 0, 1 << SUMS_BITS);
  }
}

/** Settles first, because a map that is no report variable keeps its values. */
export function resetDeferredCounters(): void {
  settle();
  visitDeferredCounters(true);
  const targets = headerField(TARGETS_FIELD);
  for (let index: u32 = 0; index < load<u32>(targets); index++) {
    const target = tableWord(targets, index);
    if (!(target & TARGET_IS_KEY)) store<i64>(target, 0);
  }
}
