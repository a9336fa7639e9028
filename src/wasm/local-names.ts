// The parts of the name section that only a debugger needs.
import type { WasmModule } from "./module.js";
import { NAME_SUBSECTION, type NameMap } from "./names.js";
import { MalformedError, Reader } from "./reader.js";

function readMap<T>(reader: Reader, readItem: (reader: Reader) => T): Map<number, T> {
  return new Map(reader.vector(() => [reader.unsigned(), readItem(reader)] as const));
}

const readName = (reader: Reader): string => reader.name();

/** A damaged subsection counts as absent. */
function readSubsection<T>(module: WasmModule, id: number, readItem: (reader: Reader) => T): Map<number, T> {
  try {
    return readMap(new Reader(module.names.subsections.get(id) ?? Uint8Array.of(0)), readItem);
  } catch (error) {
    if (error instanceof MalformedError) return new Map();
    throw error;
  }
}

/** By function, then by local. */
export function readLocalNames(module: WasmModule): ReadonlyMap<number, NameMap> {
  return readSubsection(module, NAME_SUBSECTION.locals, (reader) => readMap(reader, readName));
}

export function readGlobalNames(module: WasmModule): NameMap {
  return readSubsection(module, NAME_SUBSECTION.globals, readName);
}

export const [TYPE_NAMES, FIELD_NAMES] = [4, 10];

export function readTypeNames(module: WasmModule): NameMap {
  return readSubsection(module, TYPE_NAMES, readName);
}

/** By type, then by field. */
export function readFieldNames(module: WasmModule): ReadonlyMap<number, NameMap> {
  return readSubsection(module, FIELD_NAMES, (reader) => readMap(reader, readName));
}
