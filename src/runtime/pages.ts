// A page is an array of a map's values for consecutive integer keys, which is faster than the hash table. A map finds
// its pages through slots, a hash table whose entries generated code reads without a call. For small keys that code
// reads a directory, which is quicker still. src/state/abi.ts has the layout.
import {
  DIRECTORY_ENTRIES,
  DIRECTORY_LENGTH,
  PAGE_BITS,
  PAGE_CHAIN,
  PAGE_COUNT,
  PAGE_KEYS,
  PAGE_NEXT,
  PAGE_PRESENT,
  PAGE_PREVIOUS,
  PAGE_TAG,
  PAGE_VALUES,
  SET_DIRECTORY,
  SET_FIRST,
  SET_KEYS,
  SET_PAGES,
  SET_SLOTS,
  SET_VALUE_SIZE,
  SLOT_BIAS,
  SLOT_BITS,
  SLOT_SPREAD,
  SLOT_TAG,
  SLOTS,
} from "../state/abi";
import { allocateZeros, mem_free } from "./heap";

const LAST_INDEX: u32 = PAGE_KEYS - 1;

export function valueSizeOf(set: u32): u32 {
  return load<u32>(set, SET_VALUE_SIZE);
}

export function pageSizeOf(set: u32): u32 {
  return PAGE_VALUES + PAGE_KEYS * valueSizeOf(set);
}

export function firstKeyOf(page: u32): u64 {
  return load<u64>(page, PAGE_TAG) - LAST_INDEX;
}

export function slotOf(set: u32, key: u64): u32 {
  const index = ((u32(key) >> PAGE_BITS) + u32(key >> 32) * SLOT_SPREAD) & (SLOTS - 1);
  return load<u32>(set, SET_SLOTS) + (index << SLOT_BITS);
}

/**
 * What a slot adds to a page's address to get its bias: the number that, plus `key * value size`, is the address of a
 * key's value.
 */
function biasOf(set: u32, tag: u64): u32 {
  return PAGE_VALUES - (u32(tag) - LAST_INDEX) * inline.always(valueSizeOf(set));
}

/** The slot's current page, or 0. It heads the list of the pages that hash to this slot. */
export function pageIn(set: u32, slot: u32): u32 {
  const tag = load<u64>(slot, SLOT_TAG);
  return tag ? load<u32>(slot, SLOT_BIAS) - inline.always(biasOf(set, tag)) : 0;
}

function show(set: u32, slot: u32, page: u32): void {
  const tag = load<u64>(page, PAGE_TAG);
  store<u64>(slot, tag, SLOT_TAG);
  store<u32>(slot, page + biasOf(set, tag), SLOT_BIAS);
}

/** Gives the key's page or 0, and brings the page to the front of its slot. */
export function findPage(set: u32, key: u64): u32 {
  const slot = inline.always(slotOf(set, key));
  const first = inline.always(pageIn(set, slot));
  const tag = key | LAST_INDEX;
  if (!first || load<u64>(slot, SLOT_TAG) == tag) return first;
  for (let ahead = first, page: u32; (page = load<u32>(ahead, PAGE_CHAIN)); ahead = page) {
    if (load<u64>(page, PAGE_TAG) != tag) continue;
    store<u32>(ahead, load<u32>(page, PAGE_CHAIN), PAGE_CHAIN);
    store<u32>(page, first, PAGE_CHAIN);
    show(set, slot, page);
    return page;
  }
  return 0;
}

function change(counter: u32, amount: i32): void {
  store<i32>(counter, load<i32>(counter) + amount);
}

/** Enters the key's page, or 0, in the directory. */
function list(set: u32, key: u64, page: u32): void {
  const directory = load<u32>(set, SET_DIRECTORY);
  const index = u32(key) >> PAGE_BITS;
  if (!directory || index >= u32(DIRECTORY_LENGTH - 1)) return;
  const entry = directory + 4 * (index + u32(key >> 32) * DIRECTORY_LENGTH);
  store<u32>(entry, page ? page + PAGE_VALUES - directory : 0, DIRECTORY_ENTRIES);
}

export function addPage(set: u32, key: u64): u32 {
  const page = allocateZeros(pageSizeOf(set));
  const slot = slotOf(set, key);
  const next = load<u32>(set, SET_FIRST);
  store<u64>(page, key | LAST_INDEX, PAGE_TAG);
  store<u32>(page, pageIn(set, slot), PAGE_CHAIN);
  store<u32>(page, next, PAGE_NEXT);
  if (next) store<u32>(next, page, PAGE_PREVIOUS);
  store<u32>(set, page, SET_FIRST);
  change(set + SET_PAGES, 1);
  show(set, slot, page);
  list(set, key, page);
  return page;
}

/** Removes the page together with its keys. */
export function removePage(set: u32, page: u32): void {
  const key = firstKeyOf(page);
  list(set, key, 0);
  findPage(set, key);
  show(set, slotOf(set, key), load<u32>(page, PAGE_CHAIN));
  const next = load<u32>(page, PAGE_NEXT);
  const previous = load<u32>(page, PAGE_PREVIOUS);
  if (next) store<u32>(next, previous, PAGE_PREVIOUS);
  store<u32>(previous ? previous + PAGE_NEXT : set + SET_FIRST, next);
  change(set + SET_PAGES, -1);
  change(set + SET_KEYS, -load<i32>(page, PAGE_COUNT));
  mem_free(page);
}

export function valueInPage(set: u32, page: u32, key: u64): u32 {
  return page + PAGE_VALUES + (u32(key) & LAST_INDEX) * inline.always(valueSizeOf(set));
}

function presenceByte(page: u32, key: u64): u32 {
  return page + PAGE_PRESENT + ((u32(key) & LAST_INDEX) >> 3);
}

export function isInPage(page: u32, key: u64): bool {
  return (u32(load<u8>(inline.always(presenceByte(page, key)))) & (1 << (u32(key) & 7))) != 0;
}

/** Marks a missing key as present if `step` is 1, or a present one as missing if it is -1. */
export function togglePresence(set: u32, page: u32, key: u64, step: i32): void {
  const byte = inline.always(presenceByte(page, key));
  store<u8>(byte, u32(load<u8>(byte)) ^ (1 << (u32(key) & 7)));
  inline.always(change(page + PAGE_COUNT, step));
  inline.always(change(set + SET_KEYS, step));
}

/** A value of 4 bytes takes 8 in the hash table. */
export function copyValue(set: u32, target: u32, source: u32): void {
  for (let at: u32 = 0; at < valueSizeOf(set); at += 4) store<u32>(target + at, load<u32>(source + at));
}
