// What a file holds, by how it starts.
import { HEADER } from "./sections.js";

export const hasWasmMagic = (bytes: Uint8Array): boolean =>
  HEADER.subarray(0, 4).every((byte, at) => bytes[at] === byte);

/** WebAssembly text starts with a form or a comment. */
export const looksLikeWat = (text: string): boolean => /^\s*(\(|;;)/.test(text);
