// What word processors and web pages do to WebAssembly text that is copied from them.
import { fail, type Source } from "../diagnostics/diagnostic.js";

const NON_BREAKING_SPACE = /[\u00a0\u2007\u202f]/;
const CURLY_QUOTE = /[\u2018-\u201f]/;
const SUSPECT = new RegExp(`${NON_BREAKING_SPACE.source}|${CURLY_QUOTE.source}`);

/** Where the string that opens at `start` ends. One left open, perhaps by a curly quote, hides nothing. */
function endOfString(text: string, start: number): number {
  for (let at = start + 1; at < text.length && text[at] !== "\n"; at += text[at] === "\\" ? 2 : 1) {
    if (text[at] === '"') return at + 1;
  }
  return start + 1;
}

function endOfBlockComment(text: string, start: number): number {
  const delimiters = /\(;|;\)/g;
  delimiters.lastIndex = start + 2;
  for (let depth = 1; depth > 0;) {
    const delimiter = delimiters.exec(text);
    if (!delimiter) return text.length;
    depth += delimiter[0] === "(;" ? 1 : -1;
  }
  return delimiters.lastIndex;
}

/** Outside strings and comments, makes non-breaking spaces plain and refuses curly quotes. */
export function withPlainTypography(source: Source): Source {
  const { text } = source;
  if (!SUSPECT.test(text)) return source;
  const tokens = new RegExp(`"|\\(;|;;[^\\n]*|${SUSPECT.source}`, "g");
  let [plain, copied] = ["", 0];
  for (let match; (match = tokens.exec(text));) {
    const { 0: token, index: start } = match;
    if (token.startsWith(";;")) continue;
    if (token === '"') tokens.lastIndex = endOfString(text, start);
    else if (token === "(;") tokens.lastIndex = endOfBlockComment(text, start);
    else if (CURLY_QUOTE.test(token)) {
      const span = { source, start, end: start + 1 };
      fail(`${source.name} has a curly quote (${token})`, 'replace it with a straight quote (")', span);
    } else {
      plain += `${text.slice(copied, start)} `;
      copied = start + 1;
    }
  }
  return { ...source, text: plain + text.slice(copied) };
}
