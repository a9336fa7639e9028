// The bytes that a program hands to `WebAssembly`, from whichever realm.
import { isValid } from "./natives.js";

export const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

export function viewOf(source: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  // Some engines refuse a shared buffer, though not a copy of it.
  const isBuffer =
    kindOf(source) === "ArrayBuffer" || (kindOf(source) === "SharedArrayBuffer" && isValid(source));
  return isBuffer ? new Uint8Array(source as ArrayBuffer) : undefined;
}
