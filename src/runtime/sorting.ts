// The order of a map's keys. It equals that of `compareValues` in src/state/values.ts.
import { ENTRY_KEY, PAGE_KEYS, PAGE_NEXT, SET_FIRST } from "../state/abi";
import { allocate, mem_free } from "./heap";
import { copyWords, countOf, entryAt, hashedCountOf, pageSetOf, strideOf } from "./maps";
import { copyValue, firstKeyOf, isInPage, valueInPage } from "./pages";
import {
  alignScalar,
  endOfShape,
  F32,
  F64,
  I32,
  I64,
  isBracket,
  sizeOfScalar,
  STACK,
  STR,
  U64,
} from "./shapes";
import { compareStacks } from "./stacks";
import { compareStrings, str_addr } from "./strings";

let keyShape: u32 = 0;
let keyShapeEnd: u32 = 0;
let wordsAreSigned = false;

function compareNumbers<T>(left: T, right: T): i32 {
  return i32(left > right) - i32(left < right);
}

function compareFloats(left: f64, right: f64): i32 {
  return compareNumbers(left, right) + i32(isNaN(left)) - i32(isNaN(right));
}

function compareScalars(letter: u32, left: u32, right: u32): i32 {
  if (letter == U64) return compareNumbers(load<u64>(left), load<u64>(right));
  if (letter == I64) return compareNumbers(load<i64>(left), load<i64>(right));
  if (letter == F32) return compareFloats(load<f32>(left), load<f32>(right));
  if (letter == F64) return compareFloats(load<f64>(left), load<f64>(right));
  if (letter == STR) return compareStrings(load<u32>(left), load<u32>(right));
  if (letter == STACK) return compareStacks(load<u32>(left), load<u32>(right));
  if (letter == I32 || wordsAreSigned) return compareNumbers(load<i32>(left), load<i32>(right));
  return compareNumbers(load<u32>(left), load<u32>(right));
}

function compareKeys(left: u32, right: u32): i32 {
  let offset: u32 = 0;
  for (let shape = keyShape; shape < keyShapeEnd; shape++) {
    const letter = load<u8>(shape);
    if (isBracket(letter)) continue;
    offset = alignScalar(letter, offset);
    const order = compareScalars(letter, left + offset, right + offset);
    if (order) return order;
    offset += sizeOfScalar(letter);
  }
  return 0;
}

/** A stable merge sort of addresses of keys. `spare` has room for half of them. */
function sort(start: u32, end: u32, spare: u32): void {
  const half = ((end - start) >> 3) << 2;
  if (!half) return;
  let right = start + half;
  sort(start, right, spare);
  sort(right, end, spare);
  memory.copy(spare, start, half);
  for (let left = spare; left < spare + half; start += 4) {
    const takesRight = right < end && compareKeys(load<u32>(right), load<u32>(left)) < 0;
    store<u32>(start, load<u32>(takesRight ? right : left));
    if (takesRight) right += 4;
    else left += 4;
  }
}

/** A new block with the addresses of the keys, in order. Each key's value follows it. */
export function sortedKeys(map: u32, mapShape: u32, signedWords: bool): u32 {
  const size = 4 * countOf(map);
  const hashed = hashedCountOf(map);
  const recordSize = strideOf(map) - ENTRY_KEY;
  const listSize = (size + (size >> 1) + 7) & ~7;
  const keys = allocate(listSize + u64(countOf(map) - hashed) * recordSize);
  let end = keys;
  for (let index: u32 = 0; end < keys + 4 * hashed; index++) {
    const entry = entryAt(map, index);
    if (!load<u32>(entry)) continue;
    store<u32>(end, entry + ENTRY_KEY);
    end += 4;
  }
  // A page holds no keys, so its entries are written out behind the list.
  const set = pageSetOf(map);
  let record = keys + listSize;
  for (let page = load<u32>(set, SET_FIRST); page; page = load<u32>(page, PAGE_NEXT)) {
    for (let index = 0; index < PAGE_KEYS; index++) {
      const key = firstKeyOf(page) + index;
      if (!isInPage(page, key)) continue;
      store<u64>(record, key);
      copyValue(set, record + 8, valueInPage(set, page, key));
      store<u32>(end, record);
      end += 4;
      record += recordSize;
    }
  }
  keyShape = mapShape + 1;
  keyShapeEnd = endOfShape(keyShape);
  wordsAreSigned = signedWords;
  sort(keys, end, end);
  return keys;
}

/** A new block with a copy of each key and its value. */
export function map_sorted(map: u32, shape: u32): u32 {
  const size = strideOf(map) - ENTRY_KEY;
  const records = allocate(u64(countOf(map)) * size);
  const keys = sortedKeys(map, str_addr(shape), false);
  for (let index: u32 = 0; index < countOf(map); index++)
    copyWords(records + index * size, load<u32>(keys + 4 * index), size);
  mem_free(keys);
  return records;
}
