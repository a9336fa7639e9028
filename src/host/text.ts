const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Over bytes as Latin-1: a well-formed character of several bytes, or else a stray byte. */
const SEQUENCE =
  /([\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g;

/** A byte that is not UTF-8 becomes `\xNN`. With U+FFFD in its place, different keys of a map would become one. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return strict.decode(bytes);
  } catch {
    const latin1 = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
    return latin1.replace(SEQUENCE, (match, isCharacter: string | undefined, at: number) =>
      isCharacter ? strict.decode(bytes.subarray(at, at + match.length)) : `\\x${bytes[at].toString(16)}`,
    );
  }
}
