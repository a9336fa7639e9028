// Rust's first scheme: a C++ nested name that ends with a hash, with punctuation spelt between dollar signs.
import { Cursor, giveUp } from "./cursor.js";

const ESCAPES = new Map(
  Object.entries({ SP: "@", BP: "*", RF: "&", LT: "<", GT: ">", LP: "(", RP: ")", C: "," }),
);

function unescape(part: string): string {
  return part.replace(/^_\$/, "$").replace(/\.\.|\$([^$]*)\$/g, (_, code?: string) => {
    if (code === undefined) return "::";
    const character = /^u[\da-f]{1,5}$/.test(code)
      ? String.fromCodePoint(parseInt(code.slice(1), 16))
      : ESCAPES.get(code);
    return character && !/\p{Cc}/u.test(character) ? character : giveUp();
  });
}

function partsOf(symbol: string): string[] | undefined {
  // wasm-ld takes the symbol for C++, and so joins the parts but leaves their escapes and the hash.
  if (/::h[\da-f]{16}$/.test(symbol)) return symbol.split("::");
  if (!/^_ZN\d.*17h[\da-f]{16}E$/.test(symbol)) return undefined;
  const cursor = new Cursor(symbol.slice("_ZN".length));
  const parts = cursor.list(() => cursor.take(cursor.decimal()));
  return cursor.done && parts.length > 1 && /^h[\da-f]{16}$/.test(parts.at(-1)!) ? parts : undefined;
}

export function demangleRustLegacy(symbol: string): string | undefined {
  return partsOf(symbol)?.slice(0, -1).map(unescape).join("::");
}
