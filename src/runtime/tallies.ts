// A tally spreads the growth of one counter over several variables. src/codegen/image-tallies.ts writes them.
import {
  TALLIES_FIELD,
  TALLY_CELLS_FIELD,
  TARGET_IS_KEY,
  TARGET_IS_WIDE,
  TARGET_KEY,
  TARGET_MAP,
  TARGETS_FIELD,
} from "../image/abi";
import { headerField, tableWord } from "./addresses";
import { entryForKeyAt, map_entry1 } from "./maps";
import { readSigned, readUnsigned, seek } from "./stream";

function addTo(target: u32, amount: i64): void {
  if (target & TARGET_IS_KEY) {
    const record = target - TARGET_IS_KEY;
    target = entryForKeyAt(load<u32>(record, TARGET_MAP), record + TARGET_KEY);
    if (!load<u32>(record, TARGET_IS_WIDE)) {
      store<i32>(target, load<i32>(target) + i32(amount));
      return;
    }
  }
  store<i64>(target, load<i64>(target) + amount);
}

function visitTallies(zeroing: bool): void {
  const targets = headerField(TARGETS_FIELD);
  let cell = headerField(TALLY_CELLS_FIELD);
  let counter: u32 = 0;
  let target: u32 = 0;
  seek(headerField(TALLIES_FIELD));
  for (let terms = readUnsigned(); terms; terms = readUnsigned()) {
    counter += u32(readSigned());
    const growth = zeroing ? 0 : load<i64>(counter) - load<i64>(cell);
    if (zeroing) store<i64>(counter, 0);
    store<i64>(cell, load<i64>(counter));
    cell += 8;
    for (; terms; terms--) {
      target += u32(readSigned());
      const factor = readSigned();
      if (growth) addTo(tableWord(targets, target), factor * growth);
    }
  }
}

export function settle(): void {
  visitTallies(false);
}

/** Moves sums to a map's values. The key of each is `firstKey` plus its position, shifted. */
export function settle_table(
  table: u32,
  length: u32,
  map: u32,
  firstKey: u64,
  shift: u32,
  isWide: bool,
): void {
  for (let index: u32 = 0; index < length; index++) {
    const sum = load<u64>(table + 8 * index);
    if (!sum) continue;
    const value = map_entry1(map, firstKey | (u64(index) << shift));
    if (isWide) store<u64>(value, load<u64>(value) + sum);
    else store<u32>(value, load<u32>(value) + u32(sum));
    store<u64>(table + 8 * index, 0);
  }
}

/** Settles first, because a map that is no report variable keeps its values. */
export function resetTallies(): void {
  settle();
  visitTallies(true);
  const targets = headerField(TARGETS_FIELD);
  for (let index: u32 = 0; index < load<u32>(targets); index++) {
    const target = tableWord(targets, index);
    if (!(target & TARGET_IS_KEY)) store<i64>(target, 0);
  }
}
