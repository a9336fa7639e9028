// The short form in which the tables of bound variables are written.
import { perSite, type BoundVariable, type Origin } from "./binding.js";
import type { Event } from "./events.js";
import type { Place } from "./place.js";
import type { Type } from "./types.js";

type Row = readonly [name: string, type: Type, origin: Origin, doc: string, adapts?: boolean];

export function group(on: (event: Event) => boolean, rows: readonly Row[]): BoundVariable[] {
  return rows.map(([name, type, origin, doc, adapts]) => ({ name, type, origin, doc, adapts, on }));
}

export const opcodes =
  (names: string) =>
  (event: Event): boolean =>
    event.package === "opcode" && names.split(" ").includes(event.name);
export const integer = (value: (place: Place) => number | boolean): Origin =>
  perSite((place) => BigInt(value(place)));
export const ADAPTS = true;
