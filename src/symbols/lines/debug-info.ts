// The tree of entries in `.debug_info`, read on demand.
import { ATTRIBUTE } from "../dwarf/constants.js";
import { FORM, isIndirect, readValue, stringOf, unitsOf, unlessDamaged, DwarfReader } from "./dwarf.js";
import type { Dwarf, Encoding, RawUnit, Value } from "./dwarf.js";

export { ATTRIBUTE };

/** No compiler nests deeper, and the readers of scopes recurse. */
const DEEPEST_ENTRY = 400;
/** Of origins and specifications, which damage can close into a ring. */
const LONGEST_CHAIN = 8;
/** In bytes. */
const LONGEST_NUMBER = 32;
const [DATA8, SIGNED_DATA] = [0x07, 0x0d];

export function littleEndian(bytes: Uint8Array): bigint {
  const word = BigInt((bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24)) >>> 0);
  return bytes.length > 4 ? word | (littleEndian(bytes.subarray(4, LONGEST_NUMBER)) << 32n) : word;
}
/** The types of DWARF 5 unit whose header ends with the offset of the abbreviations: compile and partial. */
const PLAIN_UNITS = [1, 3];

interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly fields: readonly { attribute: number; form: number; constant?: number }[];
}

type Abbreviations = ReadonlyMap<number, Abbreviation>;

function readAbbreviations(reader: DwarfReader): Abbreviations {
  const table = new Map<number, Abbreviation>();
  for (let code; (code = reader.unsigned()) !== 0;) {
    const [tag, hasChildren] = [reader.unsigned(), reader.byte() !== 0];
    const fields = [];
    for (;;) {
      const [attribute, form] = [reader.unsigned(), reader.unsigned()];
      if (attribute === 0) break;
      fields.push({ attribute, form, constant: form === FORM.implicitConst ? reader.signed() : undefined });
    }
    table.set(code, { tag, hasChildren, fields });
  }
  return table;
}

/** No accessor throws: what is damaged counts as absent. */
export class Entry {
  parent?: Entry;
  /** Those read so far. `children` reads all. */
  readonly below: Entry[] = [];
  private values?: Value[];

  constructor(
    readonly unit: Unit,
    private readonly abbreviation: Abbreviation,
    /** Where its attributes start. */
    private readonly start: number,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  get children(): readonly Entry[] {
    this.unit.entries();
    return this.below;
  }

  private position(attribute: number): number {
    return this.abbreviation.fields.findIndex((field) => field.attribute === attribute);
  }

  has(attribute: number): boolean {
    return this.position(attribute) >= 0;
  }

  form(attribute: number): number | undefined {
    return this.abbreviation.fields[this.position(attribute)]?.form;
  }

  value(attribute: number): Value | undefined {
    const position = this.position(attribute);
    if (position < 0) return undefined;
    this.values ??= this.unit.readFields(this.unit.readerAt(this.start), this.abbreviation.fields);
    return this.values[position];
  }

  number(attribute: number): number | undefined {
    const value = this.value(attribute);
    return Number.isFinite(value) ? (value as number) : undefined;
  }

  /** With all of its 64 or 128 bits. Only `DW_FORM_sdata` has a sign. */
  constant(attribute: number): bigint | undefined {
    const [value, form] = [this.value(attribute), this.form(attribute)];
    if (value instanceof Uint8Array) return littleEndian(value);
    if (typeof value !== "number") return undefined;
    if (Number.isSafeInteger(value) && form !== SIGNED_DATA) return BigInt(value);
    const reader = this.unit.readerAt(this.start);
    this.unit.readFields(reader, this.abbreviation.fields.slice(0, this.position(attribute)));
    return unlessDamaged(() =>
      form === DATA8 ? littleEndian(reader.take(8)) : reader.big(form === SIGNED_DATA),
    );
  }

  string(attribute: number): string | undefined {
    const { dwarf, encoding } = this.unit;
    const value = this.value(attribute);
    return unlessDamaged(() => {
      if (!isIndirect(value) || value.section !== "str_offsets") return stringOf(dwarf, value);
      const slot = this.unit.base(ATTRIBUTE.strOffsetsBase) + value.key * encoding.offsetSize;
      return dwarf.open("str", dwarf.open("str_offsets", slot).fixed(encoding.offsetSize)).string();
    });
  }

  address(attribute: number): number | undefined {
    const value = this.value(attribute);
    if (!isIndirect(value) || value.section !== "addr") return this.number(attribute);
    return unlessDamaged(() => this.unit.addressAt(value.key));
  }

  /** The entry that an attribute refers to. */
  follow(attribute: number): Entry | undefined {
    const offset = this.number(attribute);
    if (offset === undefined) return undefined;
    const { unit } = this;
    const owner = unit.contains(offset) ? unit : unit.siblings.find((each) => each.contains(offset));
    return owner?.entries().get(offset);
  }

  /** Itself, or else the declaration or abstract entry that it completes, if that has the attribute. */
  holderOf(attribute: number, hops = LONGEST_CHAIN): Entry | undefined {
    if (this.has(attribute)) return this;
    return hops > 0 ? this.origin?.holderOf(attribute, hops - 1) : undefined;
  }

  get origin(): Entry | undefined {
    return this.follow(ATTRIBUTE.abstractOrigin) ?? this.follow(ATTRIBUTE.specification);
  }

  get name(): string | undefined {
    return this.holderOf(ATTRIBUTE.name)?.string(ATTRIBUTE.name);
  }
}

export class Unit {
  readonly encoding: Encoding;
  readonly root: Entry;
  private readonly bytes: Uint8Array;
  private readonly abbreviations: Abbreviations;
  private readonly firstChild?: number;
  private byOffset?: Map<number, Entry>;

  constructor(
    readonly dwarf: Dwarf,
    { start, offsetSize, reader }: RawUnit,
    abbreviationsAt: (offset: number) => Abbreviations,
    /** All units of the module. */
    readonly siblings: readonly Unit[],
  ) {
    const version = reader.fixed(2);
    if (version < 2 || version > 5) reader.malformed("unknown version");
    if (version === 5 && !PLAIN_UNITS.includes(reader.byte())) reader.malformed("not a compile unit");
    const earlySize = version === 5 ? reader.byte() : undefined;
    this.abbreviations = abbreviationsAt(reader.fixed(offsetSize));
    this.encoding = { start, version, offsetSize, addressSize: earlySize ?? reader.byte() };
    this.bytes = reader.bytes;
    const [root, hasChildren] = this.readEntry(reader) ?? reader.malformed("empty unit");
    [this.root, this.firstChild] = [root, hasChildren ? reader.at : undefined];
  }

  contains(offset: number): boolean {
    return offset >= this.encoding.start && offset < this.bytes.length;
  }

  base(attribute: number): number {
    return this.root.number(attribute) ?? 0;
  }

  addressAt(index: number): number {
    const { addressSize } = this.encoding;
    return this.dwarf.open("addr", this.base(ATTRIBUTE.addrBase) + index * addressSize).fixed(addressSize);
  }

  readerAt(offset: number): DwarfReader {
    return new DwarfReader(this.bytes, offset);
  }

  readFields(reader: DwarfReader, fields: Abbreviation["fields"]): Value[] {
    return fields.map(({ form, constant }) => constant ?? readValue(reader, form, this.encoding));
  }

  /** Undefined at the byte that ends a list of children. */
  private readEntry(reader: DwarfReader): [Entry, hasChildren: boolean] | undefined {
    const code = reader.unsigned();
    if (code === 0) return undefined;
    const abbreviation = this.abbreviations.get(code) ?? reader.malformed("unknown abbreviation");
    const entry = new Entry(this, abbreviation, reader.at);
    for (const { form, constant } of abbreviation.fields)
      if (constant === undefined) readValue(reader, form, this.encoding);
    return [entry, abbreviation.hasChildren];
  }

  /** All below the root, in order and by their offsets, up to the first damage. */
  entries(): ReadonlyMap<number, Entry> {
    if (this.byOffset) return this.byOffset;
    const entries = (this.byOffset = new Map<number, Entry>());
    const [reader, open] = [this.readerAt(this.firstChild ?? this.bytes.length), [this.root]];
    unlessDamaged(() => {
      while (open.length > 0 && open.length < DEEPEST_ENTRY) {
        const offset = reader.at;
        const [entry, hasChildren] = this.readEntry(reader) ?? [];
        if (!entry) open.pop();
        else {
          (entry.parent = open.at(-1)!).below.push(entry);
          entries.set(offset, entry);
          if (hasChildren) open.push(entry);
        }
      }
    });
    return entries;
  }
}

export function readUnits(dwarf: Dwarf): Unit[] {
  const tables = new Map<number, Abbreviations>();
  const abbreviationsAt = (offset: number): Abbreviations => {
    if (!tables.has(offset))
      tables.set(offset, unlessDamaged(() => readAbbreviations(dwarf.open("abbrev", offset))) ?? new Map());
    return tables.get(offset)!;
  };
  const units: Unit[] = [];
  for (const raw of unitsOf(dwarf, "info"))
    unlessDamaged(() => units.push(new Unit(dwarf, raw, abbreviationsAt, units)));
  return units;
}
