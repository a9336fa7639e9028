// What a call of WASI's `fd_write` asks to write. A recording keeps it, to show it again and to compare it.
import { WASI } from "../wasm/module.js";
import type { ModuleInterface } from "./interface.js";

export type Range = readonly [address: number, length: number];

export function wasiImport({ imports }: ModuleInterface, name: string): number | undefined {
  return imports.find((each) => each.kind === "function" && each.module === WASI && each.name === name)
    ?.index;
}

/** The memory that WASI sees. Glue that imports its memory gives that one. */
export const wasiMemory = ({ imports, exports }: ModuleInterface): number | undefined =>
  [...exports.filter(({ name }) => name === "memory"), ...imports, ...exports].find(
    ({ kind }) => kind === "memory",
  )?.index;

/** Empty if something lies outside the memory. `onRead` learns of each range before it is read. */
export function bytesToWrite(
  { buffer }: WebAssembly.Memory,
  [, list, count]: readonly unknown[],
  onRead?: (range: Range) => void,
): Uint8Array[] {
  const read = (address: number, length: number): Uint8Array | undefined => {
    if (!(address + length <= buffer.byteLength)) return undefined;
    onRead?.([address, length]);
    return new Uint8Array(buffer, address, length);
  };
  const entries = read(Number(list) >>> 0, 8 * (Number(count) >>> 0));
  if (!entries) return [];
  const view = new DataView(buffer, entries.byteOffset, entries.length);
  const parts: Uint8Array[] = [];
  for (let at = 0; at < entries.length; at += 8) {
    const part = read(view.getUint32(at, true), view.getUint32(at + 4, true));
    if (!part) return [];
    if (part.length > 0) parts.push(part);
  }
  return parts;
}
