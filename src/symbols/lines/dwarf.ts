// The encodings that all DWARF sections share.
import type { WasmModule } from "../../wasm/module.js";
import { Reader, unlessDamaged } from "../../wasm/reader.js";
import { Sections } from "../../wasm/sections.js";

const utf8 = new TextDecoder();
const DWARF64 = 0xffffffff;

export class DwarfReader extends Reader {
  /** A little-endian unsigned number, exact up to 2^53. */
  fixed(size: number): number {
    let value = 0;
    for (let i = 0, scale = 1; i < size; i++, scale *= 256) value += this.byte() * scale;
    return value;
  }

  string(): string {
    const start = this.at;
    while (this.byte() !== 0);
    return utf8.decode(this.bytes.subarray(start, this.at - 1));
  }
}

export type SectionName =
  | "info"
  | "types"
  | "abbrev"
  | "line"
  | "str"
  | "line_str"
  | "str_offsets"
  | "addr"
  | "ranges"
  | "rnglists"
  | "loc"
  | "loclists";

export interface Dwarf {
  /** Where the payload of the code section lies in the module. DWARF addresses count from there. */
  readonly codeStart: number;
  readonly codeLength: number;
  readonly open: (section: SectionName, at: number) => DwarfReader;
  /** The `.dwo` and `.dwp` files that hold the entries of a build with `-gsplit-dwarf`. */
  readonly splitFiles: readonly Uint8Array[];
}

/** Our own section, in which a debug file carries one of the `splitFiles`. */
export const SPLIT_FILE_SECTION = ".debug_split_file";

export function openAt(section: Uint8Array | undefined, at: number): DwarfReader {
  const reader = new DwarfReader(section ?? new Uint8Array(), at);
  return at >= 0 ? reader : reader.malformed("not an offset");
}

export function findDwarf(module: Pick<WasmModule, "bytes" | "custom">): Dwarf | undefined {
  const sections = new Map(module.custom.map(({ name, payload }) => [name, payload]));
  const code = sections.has(".debug_line") ? new Sections(module.bytes).reader("code")?.bytes : undefined;
  return (
    code && {
      codeStart: code.byteOffset - module.bytes.byteOffset,
      codeLength: code.length,
      open: (section, at) => openAt(sections.get(`.debug_${section}`), at),
      splitFiles: module.custom.flatMap(({ name, payload }) =>
        name === SPLIT_FILE_SECTION ? [payload] : [],
      ),
    }
  );
}

export interface RawUnit {
  readonly start: number;
  readonly offsetSize: number;
  /** Stands after the unit's length, and ends where the unit does. Positions are those of the section. */
  readonly reader: DwarfReader;
}

export function unitsOf(dwarf: Dwarf, name: "info" | "types" | "line"): RawUnit[] {
  const section = dwarf.open(name, 0);
  const units: RawUnit[] = [];
  unlessDamaged(() => {
    while (!section.done) {
      const start = section.at;
      const short = section.fixed(4);
      const length = short === DWARF64 ? section.fixed(8) : short;
      const contents = section.at;
      section.take(length);
      const reader = new DwarfReader(section.bytes.subarray(0, section.at), contents);
      if (length > 0) units.push({ start, offsetSize: short === DWARF64 ? 8 : 4, reader });
    }
  });
  return units;
}

export interface Encoding {
  readonly start: number;
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
}

/** A value that another section holds, at an offset or, for `str_offsets` and `addr`, at an index. */
export interface Indirect {
  readonly section: SectionName;
  readonly key: number;
}

export type Value = number | string | Uint8Array | Indirect;

export const FORM = { addr: 0x01, indirect: 0x16, signature: 0x20, implicitConst: 0x21 } as const;

type ReadForm = (reader: DwarfReader, encoding: Encoding) => Value;
type ReadNumber = (reader: DwarfReader, encoding: Encoding) => number;

const fixed =
  (size: number): ReadNumber =>
  (reader) =>
    reader.fixed(size);
const leb: ReadNumber = (reader) => reader.unsigned();
const offset: ReadNumber = (reader, { offsetSize }) => reader.fixed(offsetSize);
const address: ReadNumber = (reader, { addressSize }) => reader.fixed(addressSize);
const block =
  (length: ReadNumber): ReadForm =>
  (reader, encoding) =>
    reader.take(length(reader, encoding));
const inUnit =
  (place: ReadNumber): ReadForm =>
  (reader, encoding) =>
    encoding.start + place(reader, encoding);
const from =
  (section: SectionName, key: ReadNumber): ReadForm =>
  (reader, encoding) => ({ section, key: key(reader, encoding) });

/** By the code of `DW_FORM_…`. References to entries become offsets in `.debug_info`. */
const FORMS: Partial<Record<number, ReadForm>> = {
  0x01: address,
  0x03: block(fixed(2)),
  0x04: block(fixed(4)),
  0x05: fixed(2),
  0x06: fixed(4),
  0x07: fixed(8),
  0x08: (reader) => reader.string(),
  0x09: block(leb),
  0x0a: block(fixed(1)),
  0x0b: fixed(1),
  0x0c: fixed(1),
  0x0d: (reader) => reader.signed(),
  0x0e: from("str", offset),
  0x0f: leb,
  0x10: (reader, encoding) => (encoding.version > 2 ? offset : address)(reader, encoding),
  0x11: inUnit(fixed(1)),
  0x12: inUnit(fixed(2)),
  0x13: inUnit(fixed(4)),
  0x14: inUnit(fixed(8)),
  0x15: inUnit(leb),
  0x17: offset,
  0x18: block(leb),
  0x19: () => 1,
  0x1a: from("str_offsets", leb),
  0x1b: from("addr", leb),
  0x1e: block(() => 16),
  0x1f: from("line_str", offset),
  0x20: block(() => 8),
  0x22: leb,
  0x23: leb,
  0x25: from("str_offsets", fixed(1)),
  0x26: from("str_offsets", fixed(2)),
  0x27: from("str_offsets", fixed(3)),
  0x28: from("str_offsets", fixed(4)),
  0x29: from("addr", fixed(1)),
  0x2a: from("addr", fixed(2)),
  0x2b: from("addr", fixed(3)),
  0x2c: from("addr", fixed(4)),
  0x1f01: from("addr", leb),
  0x1f02: from("str_offsets", leb),
};

export function readValue(reader: DwarfReader, form: number, encoding: Encoding): Value {
  const read = FORMS[form === FORM.indirect ? reader.unsigned() : form];
  return read ? read(reader, encoding) : reader.malformed("unknown form");
}

export const isIndirect = (value: Value | undefined): value is Indirect =>
  typeof value === "object" && "section" in value;

/** The text of a string that needs no unit to be found. */
export function stringOf(dwarf: Dwarf, value: Value | undefined): string | undefined {
  if (typeof value === "string") return value;
  const isString = isIndirect(value) && (value.section === "str" || value.section === "line_str");
  return isString ? dwarf.open(value.section, value.key).string() : undefined;
}
