// From what the parser expected to a message for people.
import { fail, type Source, type Span } from "../../diagnostics/diagnostic.js";
import { SCALARS } from "../events/types.js";

export interface Expectation {
  readonly type: string;
  readonly text?: string;
  readonly description?: string;
}

const CURLY_QUOTE = /[\u2018-\u201f]/;
const STATEMENT_STARTS =
  /^(`(use|optional_probes|fn|param|var|if|while|for|switch|return|break|continue|elif|else)`|an expression|a rule)$/;

function describeExpected(expected: readonly Expectation[]): string {
  const texts = expected.flatMap(({ text, description }) => description ?? (text ? `\`${text}\`` : []));
  const startsStatement = texts.includes("`while`");
  // What could only continue the text so far is seldom what is missing.
  const choices = [...new Set(texts)].filter(
    (text) => text !== "space" && text !== "an operator" && !(startsStatement && STATEMENT_STARTS.test(text)),
  );
  if (startsStatement) choices.unshift(texts.includes("a rule") ? "a probe or a statement" : "a statement");
  const last = choices.pop() ?? "the rest of a rule";
  return choices.length > 0 ? `${choices.join(", ")} or ${last}` : last;
}

function refuseCurlyQuote(source: Source, start: number): never {
  fail(`${source.text[start]} is a curly quote`, 'strings take straight quotes: "like this"', {
    source,
    start,
    end: start + 1,
  });
}

export function refuseOpenString(span: Span): never {
  const { source, start } = span;
  const curly = source.text.slice(start).split("\n", 1)[0].search(CURLY_QUOTE);
  if (curly >= 0) refuseCurlyQuote(source, start + curly);
  fail("this string never ends", 'close it with `"`', span);
}

/** The way out for habits from other languages. `before` and `after` are the text around the error. */
function adviceFor(before: string, after: string): string | undefined {
  const [word] = /\w*$/.exec(before)!;
  const [name] = /^[A-Za-z_]\w*/.exec(after) ?? [];
  if (name && (SCALARS as readonly string[]).includes(word) && !/[<:,]\s*\w+$/.test(before))
    return `write \`var ${name}: ${word}\``;
  if (name && /^(let|const|int|report|unshared|shared|frame)$/.test(word))
    return `variables are declared with \`var\`, as in \`report var ${name}: u32;\``;
  if (/\bfor\s*\([^()]*$/.test(before)) return "`for (key, value in map)` walks a map; `while` does the rest";
  if (/^(if|elif|while|switch)$/.test(word)) return "put the condition in parentheses";
  if (/^#/.test(after)) return "comments start with `//`";
  if (/^=(?!=)/.test(after) && /[(/][^;{)]*$/.test(before)) return "`==` compares";
  if (/^(if|while|else|return)$/.test(name ?? "") && /^(var|fn|param)$/.test(word))
    return `\`${name}\` is a keyword`;
  if (/^\{/.test(after) && /^\w+$/.test(before.slice(before.lastIndexOf("\n") + 1)))
    return "a probe starts with a rule, such as `wasm:func:entry` or `wasm:begin`";
  return undefined;
}

const CONTEXT = 80;

export function explainSyntaxError(source: Source, start: number, expected: readonly Expectation[]): never {
  const { text } = source;
  const after = text.slice(start, start + CONTEXT);
  const [found = ""] = /^(\w+|[=!<>]=|.)/su.exec(after) ?? [];
  const span = { source, start, end: start + found.length };
  if (after.slice(0, 4).includes("\0"))
    fail(
      `${source.name} holds zero bytes, as UTF-16 without a byte-order mark does`,
      "save it as UTF-8",
      span,
    );
  if (CURLY_QUOTE.test(found)) refuseCurlyQuote(source, start);
  if (found === "'") fail("strings take double quotes", 'write "like this"', span);
  if (/^[^\0-~]/.test(found)) {
    const point = found.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    fail(`${found} (U+${point}) can only stand in a string or a comment`, "retype it in ASCII", span);
  }
  const end = text.slice(0, start).trimEnd().length;
  const lastPlace = { source, start: end, end };
  const endsStatement = found === "" || found === "}" || text.slice(end, start).includes("\n");
  if (endsStatement && expected.some((each) => each.text === ";"))
    fail("expected `;`", "add it at the end of the statement", lastPlace);
  fail(
    `expected ${describeExpected(expected)}, found ${found ? `\`${found}\`` : "the end of the script"}`,
    adviceFor(text.slice(Math.max(0, end - CONTEXT), end), after),
    found ? span : lastPlace,
  );
}
