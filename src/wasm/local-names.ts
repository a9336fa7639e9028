// The parts of the name section that only a debugger needs.
import type { WasmModule } from "./module.js";
import { namesOf, readNameMap, readSubsection, type NameMap } from "./names.js";

/** By function, then by local. */
export const readLocalNames = ({ names }: WasmModule): ReadonlyMap<number, NameMap> =>
  readSubsection(names, "locals", readNameMap);

export const readGlobalNames = ({ names }: WasmModule): NameMap => namesOf(names, "globals");

export const readTypeNames = ({ names }: WasmModule): NameMap => namesOf(names, "types");

/** By type, then by field. */
export const readFieldNames = ({ names }: WasmModule): ReadonlyMap<number, NameMap> =>
  readSubsection(names, "fields", readNameMap);
