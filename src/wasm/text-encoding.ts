// Text files as editors and shells save them.

/** The characters of Windows-1252 at 0x80 to 0x9f, where it departs from Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const SAMPLE_LENGTH = 4096;

function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // Source code is rich in ASCII, whose high bytes are zero. In other encodings a zero is a rare accident.
  const sample = bytes.subarray(0, SAMPLE_LENGTH);
  const zeros = [0, 0];
  sample.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (odd === even || (odd + even) * 20 <= sample.length) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is read as Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const markedUtf8 = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  try {
    return new TextDecoder("utf-8", { fatal: !markedUtf8 }).decode(bytes);
  } catch {
    // Some releases of Node decode this label as Latin-1.
    return new TextDecoder("windows-1252")
      .decode(bytes)
      .replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80]);
  }
}

/** Strips a byte-order mark, and turns CRLF and CR into LF. */
export function normaliseText(text: string): string {
  return text.replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
}
