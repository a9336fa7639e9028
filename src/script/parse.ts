import { parse as runParser } from "#parser";
import { fail, type Source } from "../diagnostics/diagnostic.js";
import type { Expression, Item } from "./syntax.js";

export const MAX_SCRIPT_LENGTH = 4 * 1024 * 1024;

interface Expectation {
  readonly type: string;
  readonly text?: string;
  readonly description?: string;
}

interface ParserError {
  readonly message: string;
  readonly expected: Expectation[] | null;
  readonly location: { start: { offset: number }; end: { offset: number } };
}

const KEYWORDS = /^(use|fn|param|var|if|while|for|switch|return|break|continue|elif|else)$/;

function describeExpected(expected: readonly Expectation[]): string {
  const texts = expected.map(({ text, description }) => description ?? (text && `\`${text}\``));
  // What could only continue the text so far is seldom what is missing.
  const needed = texts.filter((text) => text && text !== "space" && text !== "an operator");
  const startsStatement = expected.some(({ text }) => text === "while");
  const choices = [...new Set(needed)].filter(
    (text) =>
      !startsStatement || !(KEYWORDS.test(text!.slice(1, -1)) || /an expression|`:`|a rule/.test(text!)),
  );
  if (startsStatement) choices.unshift(texts.includes("a rule") ? "a probe or a statement" : "a statement");
  return new Intl.ListFormat("en", { type: "disjunction" }).format(choices.slice(0, 5) as string[]);
}

function explain(source: Source, { message, expected, location }: ParserError): never {
  const { text } = source;
  const start = location.start.offset;
  if (!expected) fail(message, undefined, { source, start, end: location.end.offset });
  const found = /^(\w+|.)/su.exec(text.slice(start, start + 40))?.[0];
  const span = { source, start, end: start + (found?.length ?? 0) };
  if (found && /[‘’‚“”„]/.test(found)) {
    fail(`${found} is a curly quote`, 'strings take straight quotes: "like this"', span);
  }
  if (found === "'") fail("strings take double quotes", 'write "like this"', span);
  const before = text.slice(0, start).trimEnd();
  if (expected.some((each) => each.text === ";") && text.slice(before.length, start).includes("\n")) {
    fail("expected `;`", "add it at the end of the statement", {
      source,
      start: before.length,
      end: before.length,
    });
  }
  const place = found ? span : { source, start: before.length, end: before.length };
  const what = found ? `\`${found}\`` : "the end of the script";
  fail(`expected ${describeExpected(expected) || "an operator"}, found ${what}`, undefined, place);
}

function parse(source: Source, startRule: string, internal: boolean): unknown {
  if (source.text.length > MAX_SCRIPT_LENGTH) {
    fail(`${source.name} is longer than ${MAX_SCRIPT_LENGTH} characters`, "move large tables into a library");
  }
  try {
    return runParser(source.text, { startRule, source, internal });
  } catch (error) {
    if (!(error instanceof SyntaxError && "location" in error)) throw error;
    return explain(source, error as unknown as ParserError);
  }
}

/** `internal` admits names that start with `$`. */
export const parseScript = (source: Source, internal = false): Item[] =>
  parse(source, "Script", internal) as Item[];

export const parseExpression = (source: Source, internal = false): Expression =>
  parse(source, "LoneExpression", internal) as Expression;
