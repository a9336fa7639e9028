// The trees that grammar/c-expression.peggy builds, and the way from text to them.
import { parse as runParser } from "#c-parser";
import { fail, type Source, type Span } from "../../diagnostics/diagnostic.js";
import { normaliseText } from "../../wasm/text-encoding.js";

export interface TypeName {
  readonly name: string;
  readonly tag?: "struct" | "class" | "union" | "enum";
  /** From the named type outwards: `*` makes a pointer, and a number an array. */
  readonly steps: readonly ("*" | number)[];
}

export type Syntax = { readonly start: number; readonly end: number } & (
  | { readonly kind: "integer"; readonly value: bigint; readonly suffix: string; readonly isDecimal: boolean }
  | { readonly kind: "float"; readonly value: number; readonly suffix: string }
  | { readonly kind: "character"; readonly value: number }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "type"; readonly type: TypeName }
  | { readonly kind: "group" | "sizeof" | "unwrap"; readonly operand: Syntax }
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Syntax }
  | { readonly kind: "cast"; readonly type: TypeName; readonly operand: Syntax }
  | { readonly kind: "member" | "as"; readonly name: string; readonly operand: Syntax }
  | { readonly kind: "index"; readonly index: Syntax; readonly operand: Syntax }
  | {
      readonly kind: "method";
      readonly name: string;
      readonly args: readonly Syntax[];
      readonly operand: Syntax;
    }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Syntax[] }
  | { readonly kind: "tuple"; readonly items: readonly Syntax[] }
  | { readonly kind: "binary"; readonly operator: string; readonly left: Syntax; readonly right: Syntax }
  | { readonly kind: "choice"; readonly condition: Syntax; readonly then: Syntax; readonly otherwise: Syntax }
  | { readonly kind: "assign"; readonly operator?: string; readonly target: Syntax; readonly value: Syntax }
);

export interface Expression {
  readonly source: Source;
  readonly tree: Syntax;
}

interface ParserError {
  readonly expected: readonly { readonly text?: string; readonly description?: string }[];
  readonly location: { readonly start: { readonly offset: number } };
}

/** The parser and the evaluator recurse. */
const LONGEST = 4000;
const DEEPEST = 100;

export const spanOf = (source: Source, { start, end }: Syntax): Span => ({ source, start, end });

function explain(source: Source, { expected, location }: ParserError): never {
  const start = location.start.offset;
  const [found = ""] = /^(\w+|.)/su.exec(source.text.slice(start)) ?? [];
  const all = new Set(
    expected.flatMap(({ text, description }) => description ?? (text ? `\`${text}\`` : [])),
  );
  const needed = ["an expression", "a name", "`)`", "`]`", "`:`", "an operator"].find((each) =>
    all.has(each),
  );
  const span = { source, start, end: start + found.length };
  fail(`expected ${needed ?? "an expression"}, found ${found ? `\`${found}\`` : "the end"}`, undefined, span);
}

function depthOf(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const character of text)
    deepest = Math.max(
      deepest,
      (depth += Number("([".includes(character)) - Number(")]".includes(character))),
    );
  return deepest;
}

/** `isType` tells `(a) - b` as a cast from a difference. */
export function parse(text: string, isType: (name: string) => boolean): Expression {
  const source = { name: "command", text: normaliseText(text) };
  try {
    if (text.length > LONGEST || depthOf(text) > DEEPEST) throw new RangeError();
    return { source, tree: runParser(source.text, { isType }) as Syntax };
  } catch (error) {
    if (error instanceof RangeError) fail("this expression is too long, or nested too deeply");
    if (!(error instanceof SyntaxError && "location" in error)) throw error;
    return explain(source, error as unknown as ParserError);
  }
}

/** Itself and all within it. */
export function nodesOf(tree: Syntax): Syntax[] {
  const isNode = (each: unknown): each is Syntax =>
    typeof each === "object" && each !== null && "start" in each;
  const nodes = [tree];
  for (const node of nodes) nodes.push(...Object.values(node).flat().filter(isNode));
  return nodes;
}
