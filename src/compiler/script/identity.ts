// What tells the rows of one script from those of another, when reports are summed.
import type { Source } from "../../diagnostics/diagnostic.js";
import { memoised } from "../../symbols/memoised.js";
import { sha256 } from "../../wasm/digest.js";

const HASH_DIGITS = 8;
/** A string, which may hold the marks of a comment, or else comments and spaces. */
const STRING_OR_LAYOUT = /("(?:\\.|[^"\\])*")|\/\/.*|\/\*[^]*?\*\/|\s+/g;

/** A hash of the script's code. Its file's name, its comments and its layout may change. */
export const identityOf = memoised(({ text }: Source): string => {
  const code = text.replace(STRING_OR_LAYOUT, "$1");
  return sha256(code).toString("hex").slice(0, HASH_DIGITS);
}, new WeakMap());
