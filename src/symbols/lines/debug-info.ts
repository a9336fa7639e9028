// The tree of entries in `.debug_info`, read on demand.
import { littleEndian, unlessDamaged } from "../../wasm/reader.js";
import { ATTRIBUTE } from "../dwarf/constants.js";
import { memoised } from "../memoised.js";
import { FORM, isIndirect, readValue, stringOf, unitsOf, DwarfReader } from "./dwarf.js";
import { partsOfSplitFile } from "./split-dwarf.js";
import type { Dwarf, Encoding, RawUnit, Value } from "./dwarf.js";

/** No compiler nests deeper, and the readers of scopes recurse. */
const DEEPEST_ENTRY = 400;
/** Of origins and specifications, which damage can close into a ring. */
const LONGEST_CHAIN = 8;
const [DATA8, INLINE_STRING, SIGNED_DATA, OTHER_UNIT] = [0x07, 0x08, 0x0d, 0x10];
/** The bits of `DW_FORM_data1`, `data2`, `data4` and `data8`. */
const DATA_BITS: Partial<Record<number, number>> = { 0x0b: 8, 0x05: 16, 0x06: 32, [DATA8]: 64 };
/** The kinds of unit in DWARF 5. */
const UNIT = { compile: 1, type: 2, partial: 3, skeleton: 4, splitCompile: 5, splitType: 6 };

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

  /** Of an attribute whose type is signed. Compilers write it in the fewest bytes, so -1 is 0xff. */
  signedConstant(attribute: number): bigint | undefined {
    const [value, bits] = [this.constant(attribute), DATA_BITS[this.form(attribute) ?? 0]];
    return value !== undefined && bits ? BigInt.asIntN(bits, value) : value;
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
    const { unit } = this;
    if (this.form(attribute) === FORM.signature) return unit.types.get(this.constant(attribute))?.definedType;
    const offset = this.number(attribute);
    if (offset === undefined) return undefined;
    const owner = unit.contains(offset) ? unit : unit.siblings.find((each) => each.contains(offset));
    return owner?.entries().get(offset);
  }

  /** Itself, or else the declaration or abstract entry that it completes, if that has the attribute. */
  holderOf(attribute: number, hops = LONGEST_CHAIN): Entry | undefined {
    if (this.has(attribute)) return this;
    return hops > 0 ? this.origin?.holderOf(attribute, hops - 1) : undefined;
  }

  get origin(): Entry | undefined {
    return (
      this.follow(ATTRIBUTE.abstractOrigin) ??
      this.follow(ATTRIBUTE.specification) ??
      this.follow(ATTRIBUTE.signature)
    );
  }

  get name(): string | undefined {
    return this.holderOf(ATTRIBUTE.name)?.string(ATTRIBUTE.name);
  }
}

/** What the units of one section share. */
interface Surroundings {
  readonly dwarf: Dwarf;
  readonly section: "info" | "types";
  readonly siblings: readonly Unit[];
  /** The module's type units, by their signatures. */
  readonly types: ReadonlyMap<bigint | undefined, Unit>;
  readonly abbreviationsAt: (offset: number) => Abbreviations;
  /** Whether they come from a `.dwo` or `.dwp` file. */
  readonly isSplit: boolean;
}

export class Unit {
  readonly dwarf: Dwarf;
  readonly siblings: Surroundings["siblings"];
  readonly types: Surroundings["types"];
  readonly isSplit: boolean;
  readonly encoding: Encoding;
  readonly root: Entry;
  /** The signature of a type unit, or the number that a split unit shares with its skeleton. */
  readonly id?: bigint;
  /** What stands for a split unit in the module, and has its addresses and lines. */
  skeleton?: Unit;
  /** The section, up to the end of the unit. */
  readonly bytes: Uint8Array;
  private readonly abbreviations: Abbreviations;
  private readonly firstChild?: number;
  private readonly typeOffset?: number;
  private byOffset?: Map<number, Entry>;

  constructor({ start, offsetSize, reader }: RawUnit, surroundings: Surroundings) {
    ({ dwarf: this.dwarf, siblings: this.siblings, types: this.types, isSplit: this.isSplit } = surroundings);
    const version = reader.fixed(2);
    if (version < 2 || version > 5) reader.malformed("unknown version");
    const kind = version === 5 ? reader.byte() : surroundings.section === "types" ? UNIT.type : UNIT.compile;
    if (!Object.values(UNIT).includes(kind)) reader.malformed("unknown kind of unit");
    const earlySize = version === 5 ? reader.byte() : undefined;
    this.abbreviations = surroundings.abbreviationsAt(reader.fixed(offsetSize));
    this.encoding = { start, version, offsetSize, addressSize: earlySize ?? reader.byte() };
    if (kind !== UNIT.compile && kind !== UNIT.partial) this.id = littleEndian(reader.take(8));
    if (kind === UNIT.type || kind === UNIT.splitType) this.typeOffset = start + reader.fixed(offsetSize);
    this.bytes = reader.bytes;
    const [root, hasChildren] = this.readEntry(reader) ?? reader.malformed("empty unit");
    [this.root, this.firstChild] = [root, hasChildren ? reader.at : undefined];
    this.id ??= root.constant(ATTRIBUTE.gnuDwoId);
  }

  /** With `-fdebug-types-section`, each structure has a unit of its own. */
  get isTypeUnit(): boolean {
    return this.typeOffset !== undefined;
  }

  get definedType(): Entry | undefined {
    return this.entries().get(this.typeOffset ?? -1);
  }

  /** The entry that says where the unit's code and its line program lie. */
  get outline(): Entry {
    return (this.skeleton ?? this).root;
  }

  private usesForm(form: number, attribute: number): boolean {
    return [...this.abbreviations.values()].some(({ fields }) =>
      fields.some((field) => field.form === form && field.attribute === attribute),
    );
  }

  /** Whether names may stand in its entries, and not only in `.debug_str`. */
  get hasInlineNames(): boolean {
    return this.usesForm(INLINE_STRING, ATTRIBUTE.name);
  }

  /** Whether it may hold copies of functions that other units declare, as after link-time optimisation. */
  get hasForeignOrigins(): boolean {
    return (
      this.usesForm(OTHER_UNIT, ATTRIBUTE.abstractOrigin) ||
      this.usesForm(OTHER_UNIT, ATTRIBUTE.specification)
    );
  }

  contains(offset: number): boolean {
    return offset >= this.encoding.start && offset < this.bytes.length;
  }

  /** Where its part of a table starts. That of a split unit follows the table's header. */
  base(attribute: number): number {
    const { version, offsetSize } = this.encoding;
    if (!this.isSplit || version < 5) return this.root.number(attribute) ?? 0;
    return 2 * offsetSize + (attribute === ATTRIBUTE.strOffsetsBase ? 0 : 4);
  }

  addressAt(index: number): number {
    const [{ addressSize }, { outline }] = [this.encoding, this];
    const base = outline.number(ATTRIBUTE.addrBase) ?? outline.number(ATTRIBUTE.gnuAddrBase) ?? 0;
    return outline.unit.dwarf.open("addr", base + index * addressSize).fixed(addressSize);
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

function unitsIn(dwarf: Dwarf, types: Map<bigint | undefined, Unit>, isSplit: boolean): Unit[] {
  const abbreviationsAt = memoised(
    (offset: number): Abbreviations =>
      unlessDamaged(() => readAbbreviations(dwarf.open("abbrev", offset))) ?? new Map(),
  );
  const units = (["info", "types"] as const).flatMap((section) => {
    const siblings: Unit[] = [];
    const surroundings = { dwarf, section, siblings, types, abbreviationsAt, isSplit };
    for (const raw of unitsOf(dwarf, section))
      unlessDamaged(() => siblings.push(new Unit(raw, surroundings)));
    return siblings;
  });
  for (const unit of units) if (unit.isTypeUnit) types.set(unit.id, unit);
  return units;
}

export function splitUnitsIn(
  file: Uint8Array,
  main: Dwarf,
  types = new Map<bigint | undefined, Unit>(),
): Unit[] {
  return partsOfSplitFile(file, main).flatMap((part) => unitsIn(part, types, true));
}

/** Only their headers and roots are read. A split unit takes the place of its skeleton. */
export function readUnits(dwarf: Dwarf): Unit[] {
  const types = new Map<bigint | undefined, Unit>();
  const own = unitsIn(dwarf, types, false);
  const split = new Map(
    dwarf.splitFiles.flatMap((file) => splitUnitsIn(file, dwarf, types)).map((unit) => [unit.id, unit]),
  );
  const compiled = own.flatMap((unit) => {
    if (unit.isTypeUnit) return [];
    const whole = unit.id === undefined ? undefined : split.get(unit.id);
    if (whole) whole.skeleton = unit;
    return whole ?? unit;
  });
  return [...compiled, ...types.values()];
}
