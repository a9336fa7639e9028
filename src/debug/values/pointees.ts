// The names of the functions and variables that pointers lead to.
import { entryOf } from "../../state/grouping.js";
import { qualifiedNameOf } from "../../symbols/dwarf/names.js";
import { declaration } from "../../symbols/dwarf/type-text.js";
import { bare, membersOf, sizeOf, type BaseType, type PointerType } from "../../symbols/dwarf/types.js";
import type { Entry, Unit } from "../../symbols/lines/debug-info.js";
import type { Subject } from "./members.js";
import { addressOf, hex } from "./value.js";
import { VariableReader } from "./variables.js";
import { littleEndian } from "../../wasm/reader.js";

interface Extent {
  readonly entry: Entry;
  readonly start: bigint;
  readonly size: number;
}

const extents = new WeakMap<Unit, readonly Extent[]>();

function extentsIn({ symbols, machine }: Subject, unit: Unit): readonly Extent[] {
  const extentOf = (entry: Entry): Extent[] => {
    const datum = new VariableReader(symbols, machine).read(entry);
    const start = addressOf(datum);
    return start === undefined ? [] : [{ entry, start, size: sizeOf(datum.type) }];
  };
  return entryOf(extents, unit, () => symbols.staticsOf(unit).flatMap(extentOf));
}

/** A pointer to a function is its place in the first table. */
export function functionAt({ machine }: Subject, slot: number): number | undefined {
  return machine.build.app.module.tables.length > 0
    ? machine.originalFidOf(machine.tableItem(0, slot))
    : undefined;
}

/** Such as ` <table+4>`, or nothing. */
export function symbolSuffix(
  subject: Subject,
  { target }: Pick<PointerType, "target">,
  address: bigint,
  unit?: Unit,
): string {
  if (bare(target).kind === "function") {
    const fid = functionAt(subject, Number(address));
    return fid === undefined ? "" : ` <${subject.symbols.name(fid)}>`;
  }
  const within = ({ start, size }: Extent): boolean => address >= start && Number(address - start) < size;
  const found = unit && extentsIn(subject, unit).find(within);
  return found
    ? ` <${qualifiedNameOf(found.entry)}${address > found.start ? `+${address - found.start}` : ""}>`
    : "";
}

/** As gdb shows it. On Wasm, the lowest bit of a method's adjustment of `this` marks it as virtual. */
export function memberPointerText(
  subject: Subject,
  { owner, target }: NonNullable<BaseType["member"]>,
  bytes: Uint8Array,
): string {
  const size = subject.symbols.addressSize;
  const [first, second] = [0, size].map((at) =>
    BigInt.asIntN(8 * size, littleEndian(bytes.subarray(at, at + size))),
  );
  if (bare(target).kind !== "function") {
    const member = membersOf(owner).find(
      (each) => each.name && !each.declaration && each.offset === Number(first),
    );
    return first === -1n ? "NULL" : member ? `&${declaration(owner)}::${member.name}` : `${first}`;
  }
  if (first === 0n && !(second & 1n)) return "NULL";
  const slot = BigInt.asUintN(8 * size, first);
  const method =
    second & 1n
      ? `&virtual table offset ${first / BigInt(size)}`
      : hex(slot) + symbolSuffix(subject, { target }, slot);
  return second >> 1n ? `${method}, this adjustment ${second >> 1n}` : method;
}
