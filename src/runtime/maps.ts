// Hash tables with linear probing. An entry starts with its key's hash, which is never 0. A map without a table has its
// entries at address 0, which holds zeros, so they all look free. Keys of one word may lie in pages (pages.ts) instead.
import {
  ENTRY_KEY,
  MAP_COUNT,
  MAP_ENTRIES,
  MAP_KEY_SIZE,
  MAP_MASK,
  MAP_PAGES,
  MAP_STRIDE,
  MAP_SUM,
  PAGE_COUNT,
  PAGE_KEYS,
  SET_FIRST,
  SET_KEYS,
} from "../state/abi";
import { KEY_WORDS } from "./addresses";
import { allocateZeros, mem_free } from "./heap";
import {
  copyValue,
  findPage,
  firstKeyOf,
  isInPage,
  removePage,
  togglePresence,
  valueInPage,
  valueSizeOf,
} from "./pages";

const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;
const TAKEN: u32 = 1;
const FIRST_CAPACITY: u32 = 8;
/** `map_clear` keeps a table of up to this many entries. */
const KEPT_CAPACITY: u32 = 64;

export function keySizeOf(map: u32): u32 {
  return load<u16>(map, MAP_KEY_SIZE);
}

export function strideOf(map: u32): u32 {
  return load<u16>(map, MAP_STRIDE);
}

export function countOf(map: u32): u32 {
  return load<u32>(map, MAP_COUNT);
}

/** A map without pages has its page set at address 0, which holds zeros and so looks empty. */
export function pageSetOf(map: u32): u32 {
  return load<u32>(map, MAP_PAGES);
}

export function hashedCountOf(map: u32): u32 {
  return countOf(map) - load<u32>(pageSetOf(map), SET_KEYS);
}

function capacityOf(map: u32): u32 {
  return load<u32>(map, MAP_MASK) + 1;
}

/** The index wraps around. */
export function entryAt(map: u32, index: u32): u32 {
  return load<u32>(map, MAP_ENTRIES) + (index & load<u32>(map, MAP_MASK)) * load<u16>(map, MAP_STRIDE);
}

function mix(word: u64): u64 {
  return (word ^ (word >> 32)) * GOLDEN_RATIO;
}

function hashOf(mixed: u64): u32 {
  return u32(mixed >> 32) | TAKEN;
}

/** Where a search starts. It uses the top bits of the hash, a product, since only those depend on every bit of the key. */
function homeOf(map: u32, hash: u32): u32 {
  return hash >> clz(load<u32>(map, MAP_MASK));
}

function freeEntry(map: u32, hash: u32): u32 {
  let index = homeOf(map, hash);
  while (load<u32>(entryAt(map, index))) index++;
  return entryAt(map, index);
}

function grow(map: u32): void {
  const old = load<u32>(map, MAP_ENTRIES);
  const stride = strideOf(map);
  const end = old + capacityOf(map) * stride;
  const capacity = max(2 * capacityOf(map), FIRST_CAPACITY);
  store<u32>(map, allocateZeros(u64(capacity) * stride), MAP_ENTRIES);
  store<u32>(map, capacity - 1, MAP_MASK);
  for (let entry = old; entry < end; entry += stride)
    if (load<u32>(entry)) copyWords(freeEntry(map, load<u32>(entry)), entry, stride);
  mem_free(old);
}

/** For a few words, this beats `memory.copy`, which leaves the compiled code. */
export function copyWords(target: u32, source: u32, size: u32): void {
  for (let at: u32 = 0; at < size; at += 8) store<u64>(target + at, load<u64>(source + at));
}

/** Adds the key in `KEY_WORDS`, and gives the address of its value. */
function insert(map: u32, hash: u32): u32 {
  if (8 * (hashedCountOf(map) + 1) > 5 * capacityOf(map)) grow(map);
  const entry = freeEntry(map, hash);
  store<u32>(map, countOf(map) + 1, MAP_COUNT);
  store<u32>(entry, hash);
  copyWords(entry + ENTRY_KEY, KEY_WORDS, keySizeOf(map));
  return entry + ENTRY_KEY + keySizeOf(map);
}

/** Moves later entries back into the hole, so that no search stops short of them. */
function remove(map: u32, value: u32): u32 {
  if (!value) return 0;
  const stride = strideOf(map);
  const mask = load<u32>(map, MAP_MASK);
  let hole = (value - ENTRY_KEY - load<u32>(map, MAP_ENTRIES)) / stride;
  for (let index = hole + 1; load<u32>(entryAt(map, index)); index++) {
    const home = homeOf(map, load<u32>(entryAt(map, index)));
    if (((index - home) & mask) < index - hole) continue;
    copyWords(entryAt(map, hole), entryAt(map, index), stride);
    hole = index;
  }
  memory.fill(entryAt(map, hole), 0, stride);
  store<u32>(map, countOf(map) - 1, MAP_COUNT);
  return 0;
}

export function hashedValue(map: u32, key: u64): u32 {
  const hash = inline.always(hashOf(inline.always(mix(key))));
  let index = inline.always(homeOf(map, hash));
  while (true) {
    const entry = inline.always(entryAt(map, index++));
    if (!load<u32>(entry)) return 0;
    if (load<u64>(entry, ENTRY_KEY) == key) return entry + ENTRY_KEY + 8;
  }
}

export function hashedEntry(map: u32, key: u64): u32 {
  const value = inline.always(hashedValue(map, key));
  if (value) return value;
  store<u64>(KEY_WORDS, key);
  return insert(map, hashOf(mix(key)));
}

export function entryInPage(map: u32, page: u32, key: u64): u32 {
  const set = inline.always(pageSetOf(map));
  if (!inline.always(isInPage(page, key))) {
    inline.always(togglePresence(set, page, key, 1));
    store<u32>(map, inline.always(countOf(map)) + 1, MAP_COUNT);
  }
  return inline.always(valueInPage(set, page, key));
}

function moveEntry(map: u32, page: u32, value: u32): void {
  copyValue(pageSetOf(map), entryInPage(map, page, load<u64>(value - 8)), value);
  remove(map, value);
}

/**
 * Moves the keys of a new page out of the hash table. It walks the table's entries or the page's keys, whichever are
 * fewer.
 */
export function moveToPage(map: u32, page: u32): void {
  const first = firstKeyOf(page);
  if (capacityOf(map) <= 4 * u32(PAGE_KEYS)) {
    const stride = strideOf(map);
    const end = entryAt(map, 0) + capacityOf(map) * stride;
    for (let entry = entryAt(map, 0); entry < end; entry += stride)
      while (load<u64>(entry, ENTRY_KEY) - first < u64(PAGE_KEYS) && load<u32>(entry))
        moveEntry(map, page, entry + ENTRY_KEY + 8);
    return;
  }
  for (let index = 0; index < PAGE_KEYS; index++) {
    const value = inline.always(hashedValue(map, first + index));
    if (value) moveEntry(map, page, value);
  }
}

function pageOf(map: u32, key: u64): u32 {
  const set = inline.always(pageSetOf(map));
  return set ? findPage(set, key) : 0;
}

export function map_find1(map: u32, key: u64): u32 {
  const page = inline.always(pageOf(map, key));
  if (!page) return inline.always(hashedValue(map, key));
  return isInPage(page, key) ? valueInPage(pageSetOf(map), page, key) : 0;
}

export function map_entry1(map: u32, key: u64): u32 {
  const page = inline.always(pageOf(map, key));
  return page ? entryInPage(map, page, key) : inline.always(hashedEntry(map, key));
}

export function map_delete1(map: u32, key: u64): u32 {
  const page = pageOf(map, key);
  if (!page) return remove(map, hashedValue(map, key));
  if (!isInPage(page, key)) return 0;
  const set = pageSetOf(map);
  const value = valueInPage(set, page, key);
  for (let at: u32 = 0; at < valueSizeOf(set); at += 4) store<u32>(value + at, 0);
  togglePresence(set, page, key, -1);
  store<u32>(map, countOf(map) - 1, MAP_COUNT);
  if (!load<u32>(page, PAGE_COUNT)) removePage(set, page);
  return 0;
}

/** Sets a word of the next key, from the third on. */
export function map_key(index: u32, word: u64): void {
  store<u64>(KEY_WORDS + 8 * index, word);
}

function longHash(size: u32, first: u64, second: u64): u32 {
  let mixed = inline.always(mix(inline.always(mix(first)) + second));
  for (let at: u32 = 16; at < size; at += 8) mixed = inline.always(mix(mixed + load<u64>(KEY_WORDS + at)));
  return inline.always(hashOf(mixed));
}

export function map_find(map: u32, first: u64, second: u64): u32 {
  const size = inline.always(keySizeOf(map));
  const hash = inline.always(longHash(size, first, second));
  let index = inline.always(homeOf(map, hash));
  while (true) {
    const entry = inline.always(entryAt(map, index++));
    if (!load<u32>(entry)) return 0;
    if (load<u64>(entry, ENTRY_KEY) != first || load<u64>(entry + 8, ENTRY_KEY) != second) continue;
    let at: u32 = 16;
    while (at < size && load<u64>(entry + at, ENTRY_KEY) == load<u64>(KEY_WORDS + at)) at += 8;
    if (at == size) return entry + ENTRY_KEY + size;
  }
}

export function map_entry(map: u32, first: u64, second: u64): u32 {
  const value = inline.always(map_find(map, first, second));
  if (value) return value;
  store<u64>(KEY_WORDS, first);
  store<u64>(KEY_WORDS, second, 8);
  return insert(map, longHash(keySizeOf(map), first, second));
}

export function map_delete(map: u32, first: u64, second: u64): u32 {
  return remove(map, map_find(map, first, second));
}

/** As `map_entry`, for a key of any size that lies in memory. */
export function entryForKeyAt(map: u32, key: u32): u32 {
  if (keySizeOf(map) == 8) return map_entry1(map, load<u64>(key));
  copyWords(KEY_WORDS, key, keySizeOf(map));
  return map_entry(map, load<u64>(key), load<u64>(key, 8));
}

/** Adds to an integer of 64 bits, or else of 32. */
export function addToValue(value: u32, amount: u64, isWide: bool): void {
  if (isWide) store<u64>(value, load<u64>(value) + amount);
  else store<u32>(value, load<u32>(value) + u32(amount));
}

export function map_clear(map: u32): void {
  store<i64>(map, 0, MAP_SUM);
  const set = pageSetOf(map);
  while (load<u32>(set, SET_FIRST)) removePage(set, load<u32>(set, SET_FIRST));
  if (!countOf(map)) return;
  store<u32>(map, 0, MAP_COUNT);
  const entries = load<u32>(map, MAP_ENTRIES);
  if (capacityOf(map) <= KEPT_CAPACITY) {
    memory.fill(entries, 0, capacityOf(map) * strideOf(map));
    return;
  }
  mem_free(entries);
  store<u32>(map, 0, MAP_ENTRIES);
  store<u32>(map, 0, MAP_MASK);
}
