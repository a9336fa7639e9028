// Strings as JSON in ASCII, which no engine rejects, no terminal obeys, and which can be cut anywhere.
import { printByte, printHex, printLiteral } from "./output";
import { str_addr, str_len } from "./strings";
import { utf8At, utf8Width } from "./utf8";

const QUOTE: u32 = 34;
const BACKSLASH: u32 = 92;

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
