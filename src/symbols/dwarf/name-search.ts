// Tells which units may hold a name, without reading their entries. A name stands once in `.debug_str`, and a unit
// that uses it has its offset among its bytes, or in its table of strings.
import { unlessDamaged } from "../../wasm/reader.js";
import type { Unit } from "../lines/debug-info.js";
import { memoised } from "../memoised.js";
import { ATTRIBUTE } from "./constants.js";

const isWordByte = (byte: number): boolean => /\w/.test(String.fromCharCode(byte));

/** A word of the name or glob that any name which matches it has too, and whether that may go on at either end. */
function wordIn(pattern: string): { word: string; isOpenBefore: boolean; isOpenAfter: boolean } | undefined {
  // Demangling spells arguments and operators in its own way, and other signs may stand for alternatives.
  const plain = pattern.replace(/(<|\boperator\b).*/s, "");
  if (!/^[\w:.*?]*$/.test(plain) || pattern.includes("|")) return undefined;
  const [, before, word, after] = /([*?]?)(\w+)([*?]?)\W*$/.exec(plain) ?? [];
  return word ? { word, isOpenBefore: before !== "", isOpenAfter: after !== "" } : undefined;
}

/** The offsets of the strings that have the word. Linkers let a string be the end of a longer one. */
function offsetsOf(
  strings: Uint8Array,
  { word, isOpenBefore, isOpenAfter }: NonNullable<ReturnType<typeof wordIn>>,
): Set<number> {
  const [text, offsets] = [
    Buffer.from(strings.buffer, strings.byteOffset, strings.length),
    new Set<number>(),
  ];
  for (let at = -1, marked = -1; (at = text.indexOf(word, at + 1)) >= 0;) {
    if (!isOpenAfter && isWordByte(text[at + word.length])) continue;
    offsets.add(at);
    if (!isOpenBefore && isWordByte(text[at - 1])) continue;
    for (let start = at - 1; start > marked && text[start] !== 0; start--) offsets.add(start);
    marked = at - 1;
  }
  return offsets;
}

/** Gives a test of whether any four bytes in a row are one of the numbers. */
function searchFor(numbers: ReadonlySet<number>): (bytes: Uint8Array) => boolean {
  const lowHalves = new Uint8Array(2 ** 16);
  for (const number of numbers) lowHalves[number & 0xffff] = 1;
  return (bytes) => {
    for (let at = 0; numbers.size > 0 && at + 3 < bytes.length; at++) {
      const low = bytes[at] | (bytes[at + 1] << 8);
      if (lowHalves[low] && numbers.has(low + 2 ** 16 * (bytes[at + 2] | (bytes[at + 3] << 8)))) return true;
    }
    return false;
  };
}

const ownBytes = ({ bytes, encoding }: Unit): Uint8Array => bytes.subarray(encoding.start);

function stringTableOf(unit: Unit): Uint8Array {
  const { dwarf, encoding, root, isSplit } = unit;
  const table = dwarf.open("str_offsets", 0).bytes;
  if (isSplit) return table;
  if (!root.has(ATTRIBUTE.strOffsetsBase)) return new Uint8Array();
  // The table's length, its version and two bytes of padding stand ahead of it.
  const base = unit.base(ATTRIBUTE.strOffsetsBase);
  const length = unlessDamaged(() => dwarf.open("str_offsets", base - 4 - encoding.offsetSize).fixed(4));
  return table.subarray(base, base + (length ?? 0));
}

/** Those that may declare something whose qualified name matches a name or a glob. It errs towards more. */
export function unitsNaming(units: readonly Unit[], pattern: string): readonly Unit[] {
  const word = wordIn(pattern);
  if (!word) return units;
  const searchIn = memoised((strings: Uint8Array) => searchFor(offsetsOf(strings, word)));
  return units.filter((unit) => {
    const search = searchIn(unit.dwarf.open("str", 0).bytes);
    return unit.hasInlineNames || search(stringTableOf(unit)) || search(ownBytes(unit));
  });
}

/** Those that may refer to one of the entries at these offsets in other units. */
export function unitsCopying(units: readonly Unit[], offsets: ReadonlySet<number>): Unit[] {
  const search = searchFor(offsets);
  return units.filter((unit) => unit.hasForeignOrigins && search(ownBytes(unit)));
}
