import { parse as runParser } from "#parser";
import { fail, type Source } from "../../diagnostics/diagnostic.js";
import { normaliseText } from "../../wasm/text-encoding.js";
import { MAX_NESTING, refuseNesting, requireShallow } from "./nesting.js";
import { explainSyntaxError, refuseOpenString, type Expectation } from "./syntax-errors.js";
import type { Expression, Item } from "./syntax.js";

export const MAX_SCRIPT_LENGTH = 4 * 1024 * 1024;

interface ParserError {
  readonly expected: Expectation[];
  readonly location: { start: { offset: number } };
}

/** What the grammar's actions call. */
const HOOKS = { fail, refuseNesting, refuseOpenString, maxNesting: MAX_NESTING };

function parse({ name, text }: Source, startRule: string, internal: boolean): unknown {
  if (text.length > MAX_SCRIPT_LENGTH) {
    fail(`${name} is longer than ${MAX_SCRIPT_LENGTH} characters`, "move large tables into a library");
  }
  const source = { name, text: normaliseText(text) };
  try {
    const tree = runParser(source.text, { ...HOOKS, startRule, source, internal }) as object;
    requireShallow(tree);
    return tree;
  } catch (error) {
    if (!(error instanceof SyntaxError && "location" in error)) throw error;
    const { location, expected } = error as unknown as ParserError;
    return explainSyntaxError(source, location.start.offset, expected);
  }
}

/** `internal` admits names that start with `$`. */
export const parseScript = (source: Source, internal = false): Item[] =>
  parse(source, "Script", internal) as Item[];

export const parseExpression = (source: Source, internal = false): Expression =>
  parse(source, "LoneExpression", internal) as Expression;
