// Strings as JSON in ASCII, which no engine rejects, no terminal obeys, and which can be cut anywhere.
import { DIGIT_ZERO, LETTER_A, printByte, printLiteral } from "./output";
import { str_addr, str_len } from "./strings";

const QUOTE: u32 = 34;
const BACKSLASH: u32 = 92;

export function printHex(value: u32, digits: u32): void {
  while (digits--) {
    const digit = (value >> (4 * digits)) & 15;
    printByte(digit < 10 ? DIGIT_ZERO + digit : LETTER_A + digit - 10);
  }
}

function printUnit(unit: u32): void {
  printLiteral("\\u");
  printHex(unit, 4);
}

function printCharacter(code: u32): void {
  if (code == QUOTE || code == BACKSLASH) printByte(BACKSLASH);
  if (code >= 0x20 && code < 0x7f) printByte(code);
  else if (code < 0x10000) printUnit(code);
  else {
    printUnit(0xd800 + ((code - 0x10000) >> 10));
    printUnit(0xdc00 + (code & 0x3ff));
  }
}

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

/** As in src/host/text.ts, a byte that is not UTF-8 is spelled `\xNN`. */
export function printJsonString(text: u32): void {
  printByte(QUOTE);
  for (let at = str_addr(text), end = at + str_len(text); at < end; at += utf8Width) {
    const code = utf8At(at, end);
    if (code >= 0) printCharacter(code);
    else {
      printLiteral("\\\\x");
      printHex(load<u8>(at), 2);
    }
  }
  printByte(QUOTE);
}
