// The characters and strings of the source, quoted as the debugger quotes them.
import { DIGIT_ZERO, print_hex, print_str, printByte, printHex, printLiteral } from "./output";
import { print_repeats } from "./source-values";
import { utf8At, utf8Width } from "./utf8";

const MOST_ELEMENTS: u32 = 200;
const MOST_REPEATS: u32 = 10;
const QUOTE: u32 = 34;
const APOSTROPHE: u32 = 39;
const BACKSLASH: u32 = 92;
/** The letters that stand for the characters from 7 on. */
const ESCAPES = "abtnvfr";

/** The debugger asks Unicode's tables. These are the ranges that control a terminal or the flow of text. */
function isPrintable(code: u32): bool {
  if (code < 0xa0) return code >= 32 && code < 127;
  const isFormat =
    code == 0xad || code - 0x200b < 5 || code - 0x2028 < 7 || code - 0x2060 < 16 || code == 0xfeff;
  return !isFormat && code - 0xd800 >= 0x2100 && code < 0x32400 && (code & 0xfffe) != 0xfffe;
}

function printUtf8(code: u32): void {
  const more: u32 = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  printByte((more ? 0xff80 >> more : 0) | (code >> (6 * more)));
  for (let left = more; left > 0; left--) printByte(0x80 | ((code >> (6 * (left - 1))) & 0x3f));
}

function printLetter(code: u32): void {
  printByte(BACKSLASH);
  printByte(load<u16>(changetype<u32>(ESCAPES) + 2 * (code - 7)));
}

function printEscaped(code: u32, quote: u32, isByte: bool): void {
  if (code - 7 < u32(ESCAPES.length)) printLetter(code);
  else if (isPrintable(code) && !(isByte && code > 127)) {
    if (code == quote || code == BACKSLASH) printByte(BACKSLASH);
    printUtf8(code);
  } else if (code < 512) {
    printByte(BACKSLASH);
    for (let shift = 6; shift >= 0; shift -= 3) printByte(DIGIT_ZERO + ((code >> shift) & 7));
  } else {
    printLiteral("\\x");
    print_hex(code);
  }
}

export function print_character(code: u32, size: u32): void {
  printByte(APOSTROPHE);
  printEscaped(code, APOSTROPHE, size == 1);
  printByte(APOSTROPHE);
}

/** The bytes of the character that `characterAt` has last read. */
let width: u32 = 0;

function characterAt(at: u32, end: u32, size: u32): u32 {
  const code = size == 1 ? utf8At(at, end) : -1;
  const isWhole = code >= 0 && code != 0xfffd && isPrintable(code);
  width = isWhole ? utf8Width : size;
  if (isWhole) return code;
  return size == 1 ? u32(load<u8>(at)) : size == 2 ? u32(load<u16>(at)) : load<u32>(at);
}

/** As gdb prints a string of C, whose characters have `size` bytes. */
export function print_quoted(start: u32, length: u32, size: u32, prefix: u32, isCut: bool): void {
  const end = start + length;
  let at = start;
  let isOpen = false;
  for (let shown: u32 = 0; at < end && shown < MOST_ELEMENTS;) {
    const code = characterAt(at, end, size);
    let next = at + width;
    while (next < end && load<u8>(next) == load<u8>(next - width)) next++;
    const count = (next - at) / width;
    const isCounted = count > MOST_REPEATS;
    if (isCounted || !isOpen) {
      if (at > start) printLiteral(isOpen ? '", ' : ", ");
      print_str(prefix);
      if (!isCounted) printByte(QUOTE);
    }
    isOpen = !isCounted;
    if (isCounted) {
      print_character(code, width);
      print_repeats(count);
    } else for (let left = count; left > 0; left--) printEscaped(code, QUOTE, width == 1);
    at += count * width;
    shown += count;
  }
  if (length == 0) print_str(prefix);
  if (length == 0 || isOpen) printLiteral(isOpen ? '"' : '""');
  if (isCut || at < end) printLiteral("...");
}

/** A string that is UTF-8 by its type, with the escapes of JSON. */
export function print_text(start: u32, length: u32): void {
  const end = start + length;
  let at = start;
  printByte(QUOTE);
  for (let shown: u32 = 0; at < end && shown < MOST_ELEMENTS; shown++, at += utf8Width) {
    const code = utf8At(at, end);
    if (code < 0) {
      printLiteral("\\\\x");
      printHex(load<u8>(at), 2);
    } else if (code >= 8 && code <= 13 && code != 11) printLetter(code);
    else if (code < 32) {
      printLiteral("\\u");
      printHex(code, 4);
    } else {
      if (code == QUOTE || code == BACKSLASH) printByte(BACKSLASH);
      printUtf8(code);
    }
  }
  printLiteral(at < end ? '"...' : '"');
}
