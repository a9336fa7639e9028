// The text format. Binaryen's parser rebuilds the code, which would move every pc; watr assembles it as written.
import compileText from "watr/compile";
import parseText from "watr/parse";
import { fail, messageOf, type Source } from "../diagnostics/diagnostic.js";
import { restoreStandIns, usesLegacyExceptions, withStandIns } from "./legacy-text.js";
import type { SExpression } from "./s-expression.js";
import { encodeName, encodeNameMap, encodeNames, encodeSubsection, NAME_SUBSECTION } from "./names.js";
import { Sections } from "./sections.js";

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

const namesOf = (forms: readonly SExpression[]): [number, string][] =>
  forms.flatMap((form, index): [number, string][] => {
    const name = identifierOf(form);
    return name === undefined ? [] : [[index, name]];
  });

const childrenOf = (form: SExpression | undefined, kind: string): SExpression[][] =>
  Array.isArray(form) ? form.filter((child) => Array.isArray(child)).filter(([head]) => head === kind) : [];

/** One for each item, also where a form declares several. */
const declarations = (form: SExpression | undefined, kind: string): SExpression[] =>
  childrenOf(form, kind).flatMap((each) => (identifierOf(each) ? [each] : each.slice(1).map(() => [kind])));

const typesOf = (fields: SExpression[]): SExpression[] =>
  fields.flatMap((field) =>
    field[0] === "rec" ? childrenOf(field, "type") : field[0] === "type" ? [field] : [],
  );

/** A declaration for each parameter and local, or nothing if the parameters cannot be counted. */
function localsOf(func: SExpression, fields: SExpression[]): SExpression[] {
  // What follows the first instruction belongs to the code, such as the type of a block.
  const code = [...func].findIndex((child, at) => at > 0 && typeof child === "string" && child[0] !== "$");
  const header = code < 0 ? func : func.slice(0, code);
  const [use] = childrenOf(header, "type");
  if (!use || childrenOf(header, "param").length > 0)
    return [...declarations(header, "param"), ...declarations(header, "local")];
  const [signature] = childrenOf(
    typesOf(fields).find((type, index) => type[1] === use[1] || String(index) === use[1]),
    "func",
  );
  return signature
    ? [...declarations(signature, "param").map(() => ["param"]), ...declarations(header, "local")]
    : [];
}

const encodeNested = (
  maps: readonly (readonly [number, Iterable<readonly [number, string]>])[],
): Uint8Array => encodeSubsection(maps.map(([index, names]) => [index, encodeNameMap(names)]));

/** watr writes no name section, and scripts select functions by name. */
function nameSubsections(text: string): [number, Uint8Array][] {
  const forms = parseForms(text);
  const module = forms[0]?.[0] === "module" ? (forms[0] as SExpression[]) : undefined;
  const fields = (module ?? forms)
    .filter((field) => Array.isArray(field))
    .map((field) => (field[0] === "import" ? field[3] : field))
    .filter(Boolean);
  const functions = childrenOf(fields, "func");
  const [names, globals] = [namesOf(functions), namesOf(childrenOf(fields, "global"))];
  const locals = [...functions.map((func) => namesOf(localsOf(func, fields))).entries()].filter(
    ([, each]) => each.length > 0,
  );
  const moduleName = module && identifierOf(module);
  const subsections: [number, Uint8Array][] = [];
  if (moduleName) subsections.push([NAME_SUBSECTION.module, encodeName(moduleName)]);
  if (names.length > 0) subsections.push([NAME_SUBSECTION.functions, encodeNameMap(names)]);
  if (locals.length > 0) subsections.push([NAME_SUBSECTION.locals, encodeNested(locals)]);
  if (globals.length > 0) subsections.push([NAME_SUBSECTION.globals, encodeNameMap(globals)]);
  return [...subsections, ...typeSubsections(fields)];
}

/** The debugger shows objects with the names of their types and fields. */
function typeSubsections(fields: SExpression[]): [number, Uint8Array][] {
  const types = typesOf(fields);
  const members = types.flatMap((type, index) => {
    const [struct] = [type, ...childrenOf(type, "sub")].flatMap((each) => childrenOf(each, "struct"));
    const names = namesOf(declarations(struct, "field"));
    return names.length > 0 ? [[index, names] as const] : [];
  });
  if (members.length === 0) return [];
  return [
    [NAME_SUBSECTION.types, encodeNameMap(namesOf(types))],
    [NAME_SUBSECTION.fields, encodeNested(members)],
  ];
}

const precedesAddressType = (node: SExpression): boolean =>
  isComment(node) || /^(\$|@|(export|import)$)/.test(Array.isArray(node) ? String(node[0]) : node);

/** Where each memory or table starts that spells out `i32` as its address type. */
function withExplicitI32(form: SExpression & { loc?: number }): number[] {
  if (!Array.isArray(form) || form[0] === "func") return [];
  if (form[0] !== "memory" && form[0] !== "table") return form.flatMap(withExplicitI32);
  const [type, next] = form.slice(1).filter((node) => !precedesAddressType(node));
  return type === "i32" && next !== "i64" ? [form.loc!] : [];
}

/** watr knows only `i64` as an address type. Blanks stand for the default, so that errors keep their places. */
function withoutDefaultAddressTypes(text: string): string {
  const token = /"(?:[^"\\]|\\.)*"|;;.*|\(;[^]*?;\)|[^\s()";]+/g;
  for (const start of withExplicitI32(parseText(text) as SExpression)) {
    token.lastIndex = start;
    let found = token.exec(text);
    while (found && found[0] !== "i32") found = token.exec(text);
    if (found) text = `${text.slice(0, found.index)}   ${text.slice(token.lastIndex)}`;
  }
  return text;
}

function compileSections(text: string): Sections {
  if (!usesLegacyExceptions(text)) return new Sections(compileText(text));
  const sections = new Sections(compileText(withStandIns(parseForms(text))));
  restoreStandIns(sections);
  return sections;
}

export function assemble(source: Source): Uint8Array {
  try {
    const sections = compileSections(withoutDefaultAddressTypes(source.text));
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
