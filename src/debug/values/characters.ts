// Characters and strings, as gdb quotes them.
import { decodeText } from "../../host/text.js";
import { MOST_ELEMENTS, MOST_REPEATS } from "../../symbols/dwarf/notation.js";
import type { CharacterType } from "../../symbols/dwarf/types.js";
import { littleEndian } from "../../wasm/reader.js";

/** C has letters for the codes 7 to 13. */
const [FIRST_ESCAPE, ESCAPES] = [7, "abtnvfr"];
const PRINTABLE = /^[^\p{C}\p{Zl}\p{Zp}]$/u;

function escaped(code: number, quote: string, isByte: boolean): string {
  if (ESCAPES[code - FIRST_ESCAPE]) return `\\${ESCAPES[code - FIRST_ESCAPE]}`;
  const character = code <= 0x10ffff && !(isByte && code > 127) ? String.fromCodePoint(code) : "";
  if (character === quote || character === "\\") return `\\${character}`;
  if (PRINTABLE.test(character)) return character;
  return code < 512 ? `\\${code.toString(8).padStart(3, "0")}` : `\\x${code.toString(16)}`;
}

export const quotedCharacter = (code: number, { size, prefix }: CharacterType): string =>
  `${prefix}'${escaped(code, "'", size === 1)}'`;

/** How many elements of `size` bytes, from the byte `start` on, are equal. */
export function runLength(bytes: Uint8Array, start: number, size: number): number {
  let at = start + size;
  while (at < bytes.length && bytes[at] === bytes[at - size]) at++;
  return Math.floor((at - start) / size);
}

/** The character that starts at a byte, and its length in bytes. */
function characterAt(bytes: Uint8Array, at: number, size: number): [code: number, length: number] {
  if (size > 1 || bytes[at] < 0xc2) return [Number(littleEndian(bytes.subarray(at, at + size))), size];
  const length = Math.clz32(~(bytes[at] << 24));
  const text = decodeText(bytes.slice(at, at + length));
  return PRINTABLE.test(text) && text !== "\ufffd" ? [text.codePointAt(0)!, length] : [bytes[at], 1];
}

export function quotedString(bytes: Uint8Array, type: CharacterType, isCut = false): string {
  const segments: string[] = [];
  let [open, at] = ["", 0];
  const close = (): void => {
    if (open) segments.push(`${type.prefix}"${open}"`);
    open = "";
  };
  for (let shown = 0; at < bytes.length && shown < MOST_ELEMENTS;) {
    const [code, length] = characterAt(bytes, at, type.size);
    const count = Math.max(1, runLength(bytes, at, length));
    if (count > MOST_REPEATS) {
      close();
      segments.push(`${type.prefix}'${escaped(code, "'", length === 1)}' <repeats ${count} times>`);
    } else open += escaped(code, '"', length === 1).repeat(count);
    [at, shown] = [at + count * length, shown + count];
  }
  close();
  return (segments.join(", ") || `${type.prefix}""`) + (isCut || at < bytes.length ? "..." : "");
}

/** The string of a pointer, up to its zero or its limit. */
export function terminatedString(memory: Uint8Array, address: number, type: CharacterType): string {
  const { size } = type;
  const isEnd = (at: number): boolean => memory.subarray(at, at + size).every((byte) => byte === 0);
  let end = address;
  while (end < address + MOST_ELEMENTS * size && !isEnd(end)) end += size;
  return quotedString(memory.subarray(address, end), type, !isEnd(end));
}
