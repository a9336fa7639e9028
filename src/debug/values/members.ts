// The parts of structures and arrays.
import { fail } from "../../diagnostics/diagnostic.js";
import { offsetOfElement } from "../../symbols/dwarf/access.js";
import { locateBase } from "../../symbols/dwarf/expression.js";
import { constantTerm, UNKNOWN } from "../../symbols/dwarf/location.js";
import { bare, pathToName, type ArrayType, type Member } from "../../symbols/dwarf/types.js";
import type { Machine } from "../machine/machine.js";
import type { Symbols } from "../symbols.js";
import { datumAt } from "./storage.js";
import { addressOf, datumIn, numberOf, partOf, type Datum } from "./value.js";
import { VariableReader } from "./variables.js";

/** A stopped program, and what its parts are called. */
export interface Subject {
  readonly symbols: Symbols;
  readonly machine: Machine;
}

export function memberOf({ symbols, machine }: Subject, owner: Datum, member: Member): Datum {
  const { type, offset, bits, declaration } = member;
  if (declaration) return new VariableReader(symbols, machine).read(symbols.definitionOf(declaration));
  if (typeof offset === "number") return partOf(owner, type, offset, bits);
  const address = addressOf(owner);
  const location =
    address === undefined ? UNKNOWN : locateBase(offset, constantTerm(address, symbols.addressSize));
  return datumIn(new VariableReader(symbols, machine).storageAt(location), type);
}

export const followPath = (subject: Subject, owner: Datum, path: readonly Member[]): Datum =>
  path.reduce((outer, member) => memberOf(subject, outer, member), owner);

export function findMember(subject: Subject, owner: Datum, name: string): Datum | undefined {
  const path = pathToName(owner.type, name);
  return path && followPath(subject, owner, path);
}

export const elementOf = (array: Datum, { element }: ArrayType, index: number): Datum =>
  partOf(array, element, offsetOfElement(element, index));

export function pointeeOf({ machine }: Subject, pointer: Datum): Datum {
  const type = bare(pointer.type);
  if (type.kind !== "pointer") fail("this is not a pointer");
  return datumAt(machine, numberOf(pointer) as bigint, type.target);
}
