// The parts of structures and arrays.
import { fail } from "../../diagnostics/diagnostic.js";
import { locate } from "../../symbols/dwarf/expression.js";
import { qualifiedNameOf } from "../../symbols/dwarf/names.js";
import { bare, sizeOf, type ArrayType, type Member, type SourceType } from "../../symbols/dwarf/types.js";
import type { Machine } from "../machine/machine.js";
import type { Symbols } from "../symbols.js";
import { datumAt } from "./storage.js";
import { addressOf, datumIn, NOWHERE, numberOf, partOf, type Datum } from "./value.js";
import { loadFrom, VariableReader } from "./variables.js";

/** A stopped program, and what its parts are called. */
export interface Subject {
  readonly symbols: Symbols;
  readonly machine: Machine;
}

export function membersOf(given: SourceType): readonly Member[] {
  const type = bare(given);
  return (type.kind === "struct" && type.contents()?.members) || [];
}

export function memberOf({ symbols, machine }: Subject, owner: Datum, member: Member): Datum {
  const { type, offset, bits, declaration } = member;
  if (declaration) {
    const definition = symbols.catalogue!.find("variable", `::${qualifiedNameOf(declaration)}`, declaration);
    return new VariableReader(symbols, machine).read(definition ?? declaration);
  }
  if (typeof offset === "number") return partOf(owner, type, offset, bits);
  const address = addressOf(owner);
  const load = (at: bigint, size: number): bigint | undefined => loadFrom(machine, at, size);
  const surroundings = { slot: () => undefined, frameBase: () => undefined, load };
  const [place] =
    address === undefined ? [] : locate(offset, symbols.addressSize, surroundings, 0, [address]);
  return place?.kind === "memory" ? datumAt(machine, place.address, type) : datumIn(NOWHERE, type);
}

/** The way to a member, also through base classes and members without a name. */
export function pathTo(
  type: SourceType,
  isWanted: (member: Member) => boolean,
  seen = new Set<SourceType>(),
): Member[] | undefined {
  if (seen.has(type)) return undefined;
  const own = membersOf(type).find(isWanted);
  if (own) return [own];
  seen.add(type);
  for (const member of membersOf(type)) {
    const rest = member.name === undefined ? pathTo(member.type, isWanted, seen) : undefined;
    if (rest) return [member, ...rest];
  }
  return undefined;
}

export const followPath = (subject: Subject, owner: Datum, path: readonly Member[]): Datum =>
  path.reduce((outer, member) => memberOf(subject, outer, member), owner);

/** Rust calls the items of a tuple `__0` and so on. */
export function findMember(subject: Subject, owner: Datum, name: string): Datum | undefined {
  const path = pathTo(owner.type, (member) => member.name === name || member.name === `__${name}`);
  return path && followPath(subject, owner, path);
}

export const elementOf = (array: Datum, { element }: ArrayType, index: number): Datum =>
  partOf(array, element, index * sizeOf(element));

export function pointeeOf({ machine }: Subject, pointer: Datum): Datum {
  const type = bare(pointer.type);
  if (type.kind !== "pointer") fail("this is not a pointer");
  return datumAt(machine, numberOf(pointer) as bigint, type.target);
}
