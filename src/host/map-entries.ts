// Finds the entries of a map in the probes' state: those of its hash table, and those of its pages.
import * as abi from "../state/abi.js";
import type { StateReader } from "./state-reader.js";

/** `visit` gets the addresses of a key and of its value. That of the key holds only during the call. */
export function visitEntries(
  state: StateReader,
  map: number,
  visit: (key: number, value: number) => void,
): void {
  let left = state.word(map + abi.MAP_COUNT);
  const set = state.version >= abi.PAGED_VERSION ? state.word(map + abi.MAP_PAGES) : 0;
  const valueSize = set && state.word(set + abi.SET_VALUE_SIZE);
  for (let page = set && state.word(set + abi.SET_FIRST); page; page = state.word(page + abi.PAGE_NEXT)) {
    const first = state.word(page + abi.PAGE_TAG) - (abi.PAGE_KEYS - 1);
    const high = state.word(page + abi.PAGE_TAG + 4);
    for (let start = 0; start < abi.PAGE_KEYS; start += 32) {
      for (let bits = state.word(page + abi.PAGE_PRESENT + start / 8); bits !== 0; bits &= bits - 1) {
        const index = start + 31 - Math.clz32(bits & -bits);
        visit(state.hold(first + index, high), page + abi.PAGE_VALUES + index * valueSize);
        left--;
      }
    }
  }
  const keySize = state.narrow(map + abi.MAP_KEY_SIZE, 16);
  const stride = state.narrow(map + abi.MAP_STRIDE, 16);
  for (let entry = state.word(map + abi.MAP_ENTRIES); left > 0; entry += stride) {
    if (state.word(entry) === 0) continue;
    visit(entry + abi.ENTRY_KEY, entry + abi.ENTRY_KEY + keySize);
    left--;
  }
}
