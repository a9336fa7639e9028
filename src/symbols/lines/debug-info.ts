// The tree of entries in `.debug_info`, read on demand.
import { FORM, isIndirect, readValue, stringOf, unitsOf, unlessDamaged, DwarfReader } from "./dwarf.js";
import type { Dwarf, Encoding, RawUnit, Value } from "./dwarf.js";

export const ATTRIBUTE = {
  location: 0x02,
  name: 0x03,
  byteSize: 0x0b,
  statementList: 0x10,
  lowPc: 0x11,
  highPc: 0x12,
  compDir: 0x1b,
  abstractOrigin: 0x31,
  encoding: 0x3e,
  frameBase: 0x40,
  type: 0x49,
  strOffsetsBase: 0x72,
  addrBase: 0x73,
} as const;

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

export class Entry {
  constructor(
    readonly unit: Unit,
    private readonly abbreviation: Abbreviation,
    private readonly values: readonly Value[],
    /** Where its first child, or else the next entry, starts. */
    readonly end: number,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  get hasChildren(): boolean {
    return this.abbreviation.hasChildren;
  }

  value(attribute: number): Value | undefined {
    return this.values[this.abbreviation.fields.findIndex((field) => field.attribute === attribute)];
  }

  number(attribute: number): number | undefined {
    const value = this.value(attribute);
    return typeof value === "number" ? value : undefined;
  }

  string(attribute: number): string | undefined {
    const { dwarf, encoding } = this.unit;
    const value = this.value(attribute);
    if (!isIndirect(value) || value.section !== "str_offsets") return stringOf(dwarf, value);
    const slot = this.unit.base(ATTRIBUTE.strOffsetsBase) + value.key * encoding.offsetSize;
    return dwarf.open("str", dwarf.open("str_offsets", slot).fixed(encoding.offsetSize)).string();
  }

  address(attribute: number): number | undefined {
    const { dwarf, encoding } = this.unit;
    const value = this.value(attribute);
    if (!isIndirect(value) || value.section !== "addr") return this.number(attribute);
    const slot = this.unit.base(ATTRIBUTE.addrBase) + value.key * encoding.addressSize;
    return dwarf.open("addr", slot).fixed(encoding.addressSize);
  }

  /** The addresses of its code, if that is in one piece. */
  get range(): { low: number; high: number } | undefined {
    const [low, high] = [this.address(ATTRIBUTE.lowPc), this.address(ATTRIBUTE.highPc)];
    if (low === undefined || high === undefined) return undefined;
    const { form } = this.abbreviation.fields.find(({ attribute }) => attribute === ATTRIBUTE.highPc)!;
    const isAddress = form === FORM.addr || isIndirect(this.value(ATTRIBUTE.highPc));
    return { low, high: isAddress ? high : low + high };
  }
}

export class Unit {
  readonly encoding: Encoding;
  readonly root: Entry;
  private readonly bytes: Uint8Array;
  private readonly abbreviations: Abbreviations;

  constructor(
    readonly dwarf: Dwarf,
    { start, offsetSize, reader }: RawUnit,
    abbreviationsAt: (offset: number) => Abbreviations,
  ) {
    const version = reader.fixed(2);
    if (version < 2 || version > 5) reader.malformed("unknown version");
    if (version === 5 && !PLAIN_UNITS.includes(reader.byte())) reader.malformed("not a compile unit");
    const earlySize = version === 5 ? reader.byte() : undefined;
    this.abbreviations = abbreviationsAt(reader.fixed(offsetSize));
    this.encoding = { start, version, offsetSize, addressSize: earlySize ?? reader.byte() };
    this.bytes = reader.bytes;
    this.root = this.entryAt(reader.at) ?? reader.malformed("empty unit");
  }

  contains(offset: number): boolean {
    return offset >= this.encoding.start && offset < this.bytes.length;
  }

  base(attribute: number): number {
    return this.root.number(attribute) ?? 0;
  }

  /** Undefined at the byte that ends a list of children. */
  entryAt(offset: number): Entry | undefined {
    const reader = new DwarfReader(this.bytes, offset);
    const code = reader.unsigned();
    if (code === 0) return undefined;
    const abbreviation = this.abbreviations.get(code) ?? reader.malformed("unknown abbreviation");
    const values = abbreviation.fields.map(
      ({ form, constant }) => constant ?? readValue(reader, form, this.encoding),
    );
    return new Entry(this, abbreviation, values, reader.at);
  }

  /** All entries below `parent` in order, each with its depth. Its children have depth 0. */
  *descendants(parent: Entry): Generator<[Entry, number]> {
    for (let at = parent.end, depth = parent.hasChildren ? 0 : -1; depth >= 0;) {
      const entry = this.entryAt(at);
      if (entry) yield [entry, depth];
      at = entry?.end ?? at + 1;
      depth += entry ? Number(entry.hasChildren) : -1;
    }
  }
}

export function readUnits(dwarf: Dwarf): Unit[] {
  const tables = new Map<number, Abbreviations>();
  const abbreviationsAt = (offset: number): Abbreviations => {
    if (!tables.has(offset))
      tables.set(offset, unlessDamaged(() => readAbbreviations(dwarf.open("abbrev", offset))) ?? new Map());
    return tables.get(offset)!;
  };
  return unitsOf(dwarf, "info").flatMap(
    (raw) => unlessDamaged(() => new Unit(dwarf, raw, abbreviationsAt)) ?? [],
  );
}
