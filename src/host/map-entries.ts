// Finds the entries of a map in the image: those of its hash table, and those of its pages.
import * as abi from "../image/abi.js";
import type { ImageReader } from "./image-reader.js";

/** `visit` gets the addresses of a key and of its value. That of the key holds only during the call. */
export function visitEntries(
  image: ImageReader,
  map: number,
  visit: (key: number, value: number) => void,
): void {
  let left = image.word(map + abi.MAP_COUNT);
  const set = image.version >= abi.PAGED_VERSION ? image.word(map + abi.MAP_PAGES) : 0;
  const valueSize = set && image.word(set + abi.SET_VALUE_SIZE);
  for (let page = set && image.word(set + abi.SET_FIRST); page; page = image.word(page + abi.PAGE_NEXT)) {
    const first = image.word(page + abi.PAGE_TAG) - (abi.PAGE_KEYS - 1);
    const high = image.word(page + abi.PAGE_TAG + 4);
    for (let start = 0; start < abi.PAGE_KEYS; start += 32) {
      for (let bits = image.word(page + abi.PAGE_PRESENT + start / 8); bits !== 0; bits &= bits - 1) {
        const index = start + 31 - Math.clz32(bits & -bits);
        visit(image.hold(first + index, high), page + abi.PAGE_VALUES + index * valueSize);
        left--;
      }
    }
  }
  const keySize = image.narrow(map + abi.MAP_KEY_SIZE, 16);
  const stride = image.narrow(map + abi.MAP_STRIDE, 16);
  for (let entry = image.word(map + abi.MAP_ENTRIES); left > 0; entry += stride) {
    if (image.word(entry) === 0) continue;
    visit(entry + abi.ENTRY_KEY, entry + abi.ENTRY_KEY + keySize);
    left--;
  }
}
