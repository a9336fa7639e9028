// Strings are interned, so that equal ones have one address and can be compared and hashed as numbers.
import { STRING_BYTES, STRINGS_FIELD } from "../state/abi";
import { headerField, tableWord } from "./addresses";
import { allocateForever, allocateZeros, mem_free } from "./heap";

const FNV_OFFSET: u32 = 0x811c9dc5;
const FNV_PRIME: u32 = 0x01000193;

// An open-addressed set of strings, at most half full.
let slots: u32 = 0;
let capacity: u32 = 0;
let count: u32 = 0;

export function str_len(text: u32): u32 {
  return load<u32>(text);
}

export function str_addr(text: u32): u32 {
  return text + STRING_BYTES;
}

function commonPrefix(left: u32, right: u32, length: u32): u32 {
  let at: u32 = 0;
  while (at < length && load<u8>(left + at) == load<u8>(right + at)) at++;
  return at;
}

function liesAt(start: u32, text: u32): bool {
  return commonPrefix(start, str_addr(text), str_len(text)) == str_len(text);
}

export function str_starts_with(text: u32, part: u32): bool {
  return str_len(part) <= str_len(text) && liesAt(str_addr(text), part);
}

export function str_ends_with(text: u32, part: u32): bool {
  return str_len(part) <= str_len(text) && liesAt(str_addr(text) + str_len(text) - str_len(part), part);
}

export function str_contains(text: u32, part: u32): bool {
  for (let at: u32 = 0; at + str_len(part) <= str_len(text); at++)
    if (liesAt(str_addr(text) + at, part)) return true;
  return false;
}

/** The host orders strings by UTF-16, where U+E000 to U+FFFF come after the characters of four bytes. */
function rankOf(byte: u32): i32 {
  return (byte | 1) == 0xef ? byte + 0x100 : byte;
}

export function compareStrings(left: u32, right: u32): i32 {
  if (left == right) return 0;
  const shorter = min(str_len(left), str_len(right));
  const at = commonPrefix(str_addr(left), str_addr(right), shorter);
  if (at == shorter) return str_len(left) - str_len(right);
  return rankOf(load<u8>(str_addr(left) + at)) - rankOf(load<u8>(str_addr(right) + at));
}

/** The slot that holds these bytes, or the free one where they belong. */
function slotOf(start: u32, length: u32): u32 {
  let hash = FNV_OFFSET;
  for (let at: u32 = 0; at < length; at++) hash = (hash ^ load<u8>(start + at)) * FNV_PRIME;
  hash ^= hash >> 15;
  while (true) {
    const slot = slots + 4 * (hash++ & (capacity - 1));
    const text = load<u32>(slot);
    if (!text || (str_len(text) == length && liesAt(start, text))) return slot;
  }
}

/** The first set starts with the static strings. */
function grow(): void {
  const statics = headerField(STRINGS_FIELD);
  const old = slots ? slots : statics + 4;
  const oldCapacity = slots ? capacity : load<u32>(statics);
  if (!slots) count = oldCapacity;
  const larger: u32 = 2 << (32 - clz(count | 16));
  slots = allocateZeros(4 * u64(larger));
  capacity = larger;
  for (let index: u32 = 0; index < oldCapacity; index++) {
    const text = tableWord(old - 4, index);
    if (text) store<u32>(slotOf(str_addr(text), str_len(text)), text);
  }
  mem_free(old);
}

export function str_intern(start: u32, length: u32): u32 {
  if (!length) return 0;
  if (count >= capacity >> 1) grow();
  const slot = slotOf(start, length);
  if (!load<u32>(slot)) {
    const text = allocateForever(u64(length) + STRING_BYTES);
    store<u32>(text, length);
    memory.copy(str_addr(text), start, length);
    store<u32>(slot, text);
    count++;
  }
  return load<u32>(slot);
}
