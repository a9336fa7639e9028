// Decides which keys of a map get pages (pages.ts). Generated code calls this when a key is not in its slot's current
// page.
import {
  MAP_PAGES,
  PAGE_BITS,
  PAGE_CHAIN,
  PAGE_KEYS,
  SET_KEYS,
  SET_PAGES,
  SLOT_DEMAND,
  SLOT_TAG,
} from "../state/abi";
import { entryInPage, hashedCountOf, hashedEntry, hashedValue, moveToPage } from "./maps";
import { addPage, findPage, pageIn, pageSizeOf, slotOf, valueInPage } from "./pages";

/**
 * A missing page is made once it has been asked for this many times in a row, with no other missing page of its slot in
 * between. A power of two.
 */
const DEMAND: u32 = 32;
/**
 * Pages may take this many bytes, plus `BYTES_PER_KEY` for each key in them, which is no more than the hash table
 * would.
 */
const FREE_BYTES: u64 = 1 << 18;
const BYTES_PER_KEY: u64 = 72;
/** Keys in the hash table add a little to that budget, so that sparse pages cannot use it up for good. */
const BYTES_PER_HASHED_KEY: u64 = 8;
const PAGES_PER_SLOT = 4;

function hasRoom(map: u32, set: u32, slot: u32): bool {
  let sharing = 0;
  for (let page = pageIn(set, slot); page; page = load<u32>(page, PAGE_CHAIN)) sharing++;
  const bytes = u64(load<u32>(set, SET_PAGES) + 1) * pageSizeOf(set);
  const earned = BYTES_PER_KEY * load<u32>(set, SET_KEYS) + BYTES_PER_HASHED_KEY * hashedCountOf(map);
  return sharing < PAGES_PER_SLOT && bytes <= FREE_BYTES + earned;
}

function makePage(map: u32, set: u32, key: u64): u32 {
  if (!hasRoom(map, set, slotOf(set, key))) return 0;
  const page = addPage(set, key);
  store<u32>(map, set, MAP_PAGES);
  moveToPage(map, page);
  return page;
}

/** The key's page, which may be new, or 0. */
function demandPage(map: u32, set: u32, key: u64): u32 {
  const page = inline.always(findPage(set, key));
  if (page) return page;
  const slot = inline.always(slotOf(set, key));
  const wanted = (u32(key >> PAGE_BITS) ^ u32(key >> 37)) * DEMAND;
  const demand = load<u32>(slot, SLOT_DEMAND);
  const times = demand - wanted < DEMAND ? demand - wanted + 1 : 1;
  store<u32>(slot, wanted + (times & (DEMAND - 1)), SLOT_DEMAND);
  return times == DEMAND ? makePage(map, set, key) : 0;
}

/** Scattered keys come here at every use, so only one in this many uses counts as asking for a page. */
const SAMPLE: u32 = 7;
let uncounted: u32 = 0;

/**
 * The address of the key's value in the hash table. 0 if it is not there, or if this use is the one that asks for a
 * page.
 */
function quickValue(map: u32, key: u64): u32 {
  if (++uncounted < SAMPLE) return inline.always(hashedValue(map, key));
  return (uncounted = 0);
}

function demandEntry(key: u64, map: u32, set: u32): u32 {
  const page = inline.always(demandPage(map, set, key));
  return page ? inline.always(entryInPage(map, page, key)) : hashedEntry(map, key);
}

/** As `map_entry1`. */
export function paged_entry(key: u64, map: u32, set: u32): u32 {
  // Most new keys lie in a page that is there already.
  const slot = inline.always(slotOf(set, key));
  if (load<u64>(slot, SLOT_TAG) == (key | (PAGE_KEYS - 1)))
    return inline.always(entryInPage(map, inline.always(pageIn(set, slot)), key));
  const value = inline.always(quickValue(map, key));
  return value ? value : demandEntry(key, map, set);
}

/** The address of the key's value, or of zeros. */
export function paged_read(key: u64, map: u32, set: u32): u32 {
  const value = inline.always(quickValue(map, key));
  if (value) return value;
  const page = demandPage(map, set, key);
  return page ? valueInPage(set, page, key) : hashedValue(map, key);
}
