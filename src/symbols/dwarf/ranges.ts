// The stretches of code that an entry covers, and those over which a variable stays in one place.
import { unlessDamaged } from "../../wasm/reader.js";
import type { Entry, Unit } from "../lines/debug-info.js";
import { FORM, isIndirect, type DwarfReader } from "../lines/dwarf.js";
import { ATTRIBUTE } from "./constants.js";

/** From `low` up to, and not at, `high`. */
export interface Range {
  readonly low: number;
  readonly high: number;
}

export interface LocatedRange extends Range {
  readonly expression: Uint8Array;
}

const LISTS = {
  ranges: { old: "ranges", new: "rnglists", base: ATTRIBUTE.rnglistsBase, indexForm: 0x23 },
  locations: { old: "loc", new: "loclists", base: ATTRIBUTE.loclistsBase, indexForm: 0x22 },
} as const;
/** The kinds of item by their code. Lists of locations have one more, in the middle. */
const RANGE_ITEMS = ["end", "baseIndex", "indices", "indexAndLength", "offsets", "base", "ends", "length"];
const LOCATION_ITEMS = RANGE_ITEMS.toSpliced(5, 0, "default");
const NOTHING = new Uint8Array();

/** Linkers mark dropped code with the address 0, -1 or -2. The count of functions stands at 0. */
const isLive = ({ dwarf }: Unit, { low, high }: Range): boolean =>
  low > 0 && low < high && high <= dwarf.codeLength;

function readOldList(unit: Unit, reader: DwarfReader, isLocated: boolean): LocatedRange[] {
  const { addressSize } = unit.encoding;
  const list: LocatedRange[] = [];
  let base = unit.outline.address(ATTRIBUTE.lowPc) ?? 0;
  for (;;) {
    const [low, high] = [reader.fixed(addressSize), reader.fixed(addressSize)];
    if (low === 0 && high === 0) return list;
    if (low >= 256 ** addressSize - 1) base = high;
    else {
      const expression = isLocated ? reader.take(reader.fixed(2)) : NOTHING;
      list.push({ low: base + low, high: base + high, expression });
    }
  }
}

function readNewList(unit: Unit, reader: DwarfReader, isLocated: boolean): LocatedRange[] {
  const address = (): number => reader.fixed(unit.encoding.addressSize);
  const indexed = (): number => unit.addressAt(reader.unsigned());
  const list: LocatedRange[] = [];
  // Split DWARF 4 has the first four kinds of item, with lengths of a fixed size.
  const length = (size: number): number =>
    unit.encoding.version < 5 ? reader.fixed(size) : reader.unsigned();
  const add = (low: number, high: number): number =>
    list.push({ low, high, expression: isLocated ? reader.take(length(2)) : NOTHING });
  const addFrom = (low: number): number => add(low, low + length(4));
  let base = unit.outline.address(ATTRIBUTE.lowPc) ?? 0;
  for (;;) {
    const item = (isLocated ? LOCATION_ITEMS : RANGE_ITEMS)[reader.byte()];
    if (item === "end") return list;
    if (item === "baseIndex") base = indexed();
    else if (item === "base") base = address();
    else if (item === "indices") add(indexed(), indexed());
    else if (item === "indexAndLength") addFrom(indexed());
    else if (item === "offsets") add(base + reader.unsigned(), base + reader.unsigned());
    else if (item === "ends") add(address(), address());
    else if (item === "length") addFrom(address());
    else if (item === "default") reader.sized();
    else reader.malformed("unknown item");
  }
}

function readList(entry: Entry, attribute: number, kind: keyof typeof LISTS): LocatedRange[] {
  const { unit } = entry;
  const { version, offsetSize } = unit.encoding;
  const [list, given] = [LISTS[kind], entry.number(attribute)];
  if (given === undefined) return [];
  const isOld = version < 5 && !(unit.isSplit && kind === "locations");
  // The ranges of split DWARF 4 stay in the module.
  const { dwarf, root } = isOld ? unit.outline.unit : unit;
  const shift = (root !== unit.root && root.number(ATTRIBUTE.gnuRangesBase)) || 0;
  const open = (at: number): DwarfReader => dwarf.open(version < 5 ? list.old : list.new, shift + at);
  const read = (): LocatedRange[] => {
    const base = unit.base(list.base);
    const isIndex = entry.form(attribute) === list.indexForm;
    const reader = open(isIndex ? base + open(base + given * offsetSize).fixed(offsetSize) : given);
    return (isOld ? readOldList : readNewList)(unit, reader, kind === "locations");
  };
  return (unlessDamaged(read) ?? []).filter((range) => isLive(unit, range));
}

/** As DWARF counts addresses. Empty for code that the linker dropped. */
export function rangesOf(entry: Entry): Range[] {
  if (entry.has(ATTRIBUTE.ranges)) return readList(entry, ATTRIBUTE.ranges, "ranges");
  const [low, end] = [entry.address(ATTRIBUTE.lowPc), entry.address(ATTRIBUTE.highPc)];
  if (low === undefined || end === undefined) return [];
  const isAddress = entry.form(ATTRIBUTE.highPc) === FORM.addr || isIndirect(entry.value(ATTRIBUTE.highPc));
  return [{ low, high: isAddress ? end : low + end }].filter((range) => isLive(entry.unit, range));
}

/** A single expression holds everywhere. */
export function locationsOf(entry: Entry, attribute: number = ATTRIBUTE.location): LocatedRange[] {
  const expression = entry.value(attribute);
  if (expression instanceof Uint8Array) return [{ low: -Infinity, high: Infinity, expression }];
  return readList(entry, attribute, "locations");
}

export const covers = (ranges: readonly Range[], at: number): boolean =>
  ranges.some(({ low, high }) => low <= at && at < high);
