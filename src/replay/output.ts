// What a call of WASI's `fd_write` asks to write. A recording keeps it, to show it again and to compare it.
import { WASI } from "../wasm/module.js";
import { buffersOf, bytesAt, fits, IOVEC_SIZE, type Range } from "../wasm/wasi/buffers.js";
import type { ModuleInterface } from "./interface.js";

/** As a callee is named. */
export const PROC_EXIT = `${WASI}.proc_exit`;

export function wasiImport({ imports }: ModuleInterface, name: string): number | undefined {
  return imports.find((each) => each.kind === "function" && each.module === WASI && each.name === name)
    ?.index;
}

/**
 * The memory that WASI sees: the one exported as `memory`, or else an imported one, which JavaScript glue hands to its
 * WASI.
 */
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
  const view = new DataView(buffer);
  const entries: Range = [Number(list) >>> 0, IOVEC_SIZE * (Number(count) >>> 0)];
  if (fits(view, entries)) onRead?.(entries);
  const buffers = buffersOf(view, Number(list), Number(count))?.filter(([, length]) => length > 0) ?? [];
  for (const range of buffers) onRead?.(range);
  return buffers.map((range) => bytesAt(view, range));
}
