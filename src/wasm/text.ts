// The text format. Binaryen's parser rebuilds the code, which would move every pc; watr assembles it as written.
import compileText from "watr/compile";
import parseText from "watr/parse";
import { fail, messageOf, type Source } from "../diagnostics/diagnostic.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION } from "./names.js";
import { Sections } from "./sections.js";
import { encode } from "./writer.js";

export type SExpression = string | SExpression[];

const isComment = (node: SExpression): boolean => typeof node === "string" && /^(;;|\(;)/.test(node);

function withoutComments(node: SExpression): SExpression {
  return Array.isArray(node) ? node.filter((child) => !isComment(child)).map(withoutComments) : node;
}

/** The top-level forms of `text`. */
export function parseForms(text: string): SExpression[] {
  return (withoutComments(parseText(`(forms ${text}\n)`) as SExpression) as SExpression[]).slice(1);
}

function identifierOf(form: SExpression): string | undefined {
  const [, name] = form;
  return typeof name === "string" && name.startsWith("$")
    ? name.slice(1).replace(/^"(.*)"$/s, "$1")
    : undefined;
}

/** watr writes no name section, and scripts select functions by name. */
function nameSubsections(text: string): [number, Uint8Array][] {
  const forms = parseForms(text);
  const module = forms[0]?.[0] === "module" ? (forms[0] as SExpression[]) : undefined;
  const functions = (module ?? forms)
    .filter((field) => Array.isArray(field))
    .map((field) => (field[0] === "import" ? field[3] : field))
    .filter((field) => field?.[0] === "func");
  const names = functions.flatMap((form, fid) => {
    const name = identifierOf(form);
    return name === undefined ? [] : [[fid, name] as const];
  });
  const moduleName = module && identifierOf(module);
  const subsections: [number, Uint8Array][] = [];
  if (moduleName) subsections.push([NAME_SUBSECTION.module, encode((out) => out.name(moduleName))]);
  if (names.length > 0) subsections.push([NAME_SUBSECTION.functions, encodeNameMap(names)]);
  return subsections;
}

export function assemble(source: Source): Uint8Array {
  try {
    const sections = new Sections(compileText(source.text));
    const names = nameSubsections(source.text);
    if (names.length > 0 && !sections.findCustom("name"))
      sections.custom.push({ name: "name", payload: encodeNames(names) });
    return sections.toBytes();
  } catch (error) {
    const [, problem, line, column] = /^(.*?)(?: at (\d+):(\d+))?$/s.exec(messageOf(error))!;
    const linesBefore = source.text.split("\n").slice(0, Number(line) - 1);
    const start = linesBefore.reduce((sum, { length }) => sum + length + 1, Number(column) - 1);
    const span = line ? { source, start, end: start + 1 } : undefined;
    return fail(
      `${source.name} is not valid WebAssembly text: ${problem}`,
      "correct the text, or pass a binary",
      span,
    );
  }
}
