// The files of `-gsplit-dwarf`: a `.dwo` holds the entries of one object file, and a `.dwp` packs those of many.
import { unlessDamaged } from "../../wasm/reader.js";
import { Sections } from "../../wasm/sections.js";
import { openAt, type Dwarf, type DwarfReader, type SectionName } from "./dwarf.js";

type Columns = Partial<Record<number, SectionName>>;

/** The sections by the numbers that a package's index gives them, ahead of DWARF 5 and in it. */
const OLD_COLUMNS: Columns = { 1: "info", 2: "types", 3: "abbrev", 4: "line", 5: "loc", 6: "str_offsets" };
const NEW_COLUMNS: Columns = {
  1: "info",
  3: "abbrev",
  4: "line",
  5: "loclists",
  6: "str_offsets",
  8: "rnglists",
};
/** A signature and the number of a row. */
const HASH_SLOT_SIZE = 12;

type Shares = Map<SectionName | undefined, { readonly start: number; readonly size: number }>;

/** For each unit of a package, its share of each section. */
function readIndex(reader: DwarfReader): Shares[] {
  if (reader.done) return [];
  const [version, columns, rows, slots] = [0, 1, 2, 3].map(() => reader.fixed(4));
  reader.take(HASH_SLOT_SIZE * slots);
  if (columns === 0 || 8 * columns * rows > reader.bytes.length) reader.malformed("not an index");
  const readRow = (): number[] => Array.from({ length: columns }, () => reader.fixed(4));
  const names = rows > 0 ? readRow().map((id) => (version === 5 ? NEW_COLUMNS : OLD_COLUMNS)[id]) : [];
  const starts = Array.from({ length: rows }, readRow);
  return starts.map((row) => new Map(readRow().map((size, at) => [names[at], { start: row[at], size }])));
}

/** The sections of each part that stands on its own: the whole of a `.dwo`, or one unit of a `.dwp`. */
export function partsOfSplitFile(file: Uint8Array, main: Dwarf): Dwarf[] {
  const read = (): Dwarf[] => {
    const sections = new Sections(file);
    const indices = ["cu", "tu"].flatMap((kind) =>
      readIndex(openAt(sections.findCustom(`.debug_${kind}_index`), 0)),
    );
    const sectionOf = (name: SectionName, shares?: Shares): Uint8Array | undefined => {
      const whole = sections.findCustom(`.debug_${name}.dwo`);
      const { start = 0, size = 0 } = shares?.get(name) ?? {};
      return shares && name !== "str" ? whole?.subarray(start, start + size) : whole;
    };
    return (indices.length > 0 ? indices : [undefined]).map((shares) => ({
      ...main,
      open: (name, at) => openAt(sectionOf(name, shares), at),
    }));
  };
  return unlessDamaged(read) ?? [];
}
