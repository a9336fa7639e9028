// Reads characters from bytes that may not be UTF-8.

/** The character of `size` bytes at `at`, or -1 if they are not its shortest UTF-8. */
function decode(at: u32, size: u32): i32 {
  let code = u32(load<u8>(at)) & (u32(0x7f) >> size);
  for (let index: u32 = 1; index < size; index++) {
    const byte: u32 = load<u8>(at + index);
    if ((byte & 0xc0) != 0x80) return -1;
    code = (code << 6) | (byte & 0x3f);
  }
  const least: u32 = size == 2 ? 0x80 : size == 3 ? 0x800 : 0x10000;
  return code < least || code > 0x10ffff || code - 0xd800 < 0x800 ? -1 : code;
}

/** The bytes that `utf8At` has last read. */
export let utf8Width: u32 = 0;

/** The character at `at`, or -1 for a byte that starts none. */
export function utf8At(at: u32, end: u32): i32 {
  const first: u32 = load<u8>(at);
  const size = clz(~(first << 24));
  const code = size == 0 ? i32(first) : size == 1 || size > min<u32>(4, end - at) ? -1 : decode(at, size);
  utf8Width = code < 0 ? 1 : max<u32>(size, 1);
  return code;
}
