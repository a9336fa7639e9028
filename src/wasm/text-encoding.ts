// Text files as editors and shells save them.
import { createRequire } from "node:module";
import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";

/** Reads UTF-8, Windows-1252, and UTF-16 with its byte-order mark. Bytes that are no text become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  // It is large, and most commands read no text.
  const { chardet }: typeof import("jschardet") = createRequire(import.meta.url)("jschardet");
  const choices = { includeEncodings: ["ascii", "utf-8", "cp1252"], maxBytes: bytes.length + 1 };
  return legacyHookDecode(bytes, chardet.detect(bytes, choices).encoding ?? undefined);
}

/** Strips a byte-order mark, and turns CRLF and CR into LF. */
export function normaliseText(text: string): string {
  return text.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
}
