// A .wast file with whamm's markers, as a set-up and the cases that share it.
import { fail, type Source } from "../../diagnostics/diagnostic.js";
import { parseForms } from "../../wasm/text.js";
import type { SExpression } from "../../wasm/s-expression.js";

export interface Command {
  readonly form: readonly SExpression[];
  readonly text: string;
  readonly line: number;
  /** Marked `;; @passes_uninstr`. */
  readonly passesPlain: boolean;
}

export interface Case {
  /** Padded, so that a position in it is a position in the file. */
  readonly script: Source;
  readonly line: number;
  readonly commands: Command[];
}

export interface Suite {
  /** The commands before the first script. */
  readonly setup: readonly Command[];
  /** The module to instrument: the one marked `;; @instrument`, or else the last of the set-up. */
  readonly target?: Command;
  readonly cases: readonly Case[];
}

interface Piece {
  readonly text: string;
  readonly start: number;
}

const SCRIPT_MARKER = /^;; WHAMM -->/;

export const isAssertion = ({ form }: Command): boolean => String(form[0]).startsWith("assert_");

export const formText = (form: SExpression): string =>
  typeof form === "string" ? form : `(${form.map(formText).join(" ")})`;

/** The forms and line comments at the top level. */
function* piecesOf(source: Source): Iterable<Piece> {
  const { text } = source;
  const refuse = (message: string, start: number): never =>
    fail(message, undefined, { source, start, end: start + 1 });
  const inCode = /\(;|;;.*|"(?:[^"\\\n]|\\.)*"|[()"]|[^\s()";]+/g;
  const inComment = /\(;|;\)/g;
  let [at, depth, commentDepth, start] = [0, 0, 0, 0];
  for (;;) {
    const tokens = commentDepth > 0 ? inComment : inCode;
    tokens.lastIndex = at;
    const match = tokens.exec(text);
    if (!match) break;
    const [token] = match;
    at = tokens.lastIndex;
    if (depth + commentDepth === 0) start = match.index;
    if (token === "(;") commentDepth++;
    else if (token === ";)") commentDepth--;
    else if (token === '"') refuse("this string is never closed", match.index);
    else if (token === "(") depth++;
    else if (depth > 0) {
      if (token === ")" && --depth === 0) yield { text: text.slice(start, at), start };
    } else if (token.startsWith(";;")) yield { text: token, start };
    else refuse(`expected a command in parentheses, found \`${token}\``, start);
  }
  if (depth + commentDepth > 0) refuse("this parenthesis is never closed", start);
}

export function parseSuite(source: Source): Suite {
  const setup: Command[] = [];
  const cases: Case[] = [];
  let marked: Command | undefined;
  let markers = new Set<string>();
  let [line, counted] = [1, 0];
  for (const { text, start } of piecesOf(source)) {
    for (; counted < start; counted++) if (source.text[counted] === "\n") line++;
    if (text.startsWith("(")) {
      const form = parseForms(text)[0] as SExpression[];
      const command = { form, text, line, passesPlain: markers.has(";; @passes_uninstr") };
      (cases.at(-1)?.commands ?? setup).push(command);
      if (markers.has(";; @instrument")) {
        if (form[0] !== "module" || marked || cases.length > 0) {
          const span = { source, start, end: start + 1 };
          fail(
            "`;; @instrument` marks one module, ahead of the first script",
            "use a file for each module",
            span,
          );
        }
        marked = command;
      }
      markers = new Set();
    } else if (start === 0 || source.text[start - 1] === "\n") {
      markers.add(text.split(/\s+/, 2).join(" "));
      if (!SCRIPT_MARKER.test(text)) continue;
      const script = text.replace(SCRIPT_MARKER, (marker) => " ".repeat(marker.length));
      cases.push({ script: { name: source.name, text: "\n".repeat(line - 1) + script }, line, commands: [] });
    }
  }
  return { setup, target: marked ?? setup.findLast(({ form }) => form[0] === "module"), cases };
}
