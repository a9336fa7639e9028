// The types of values as text, and types with their members.
import { declaration, hasOwnSpelling, plainName } from "../../symbols/dwarf/type-text.js";
import { bare, membersOf, type SourceType } from "../../symbols/dwarf/types.js";
import { typeText as valTypeText } from "../../wasm/disassemble.js";
import type { Value } from "./value.js";

/** Of structures without a name within others. */
const DEEPEST = 4;

export function typeTextOf(value: Value): string {
  if (value.kind === "tuple") return `(${value.items.map(typeTextOf).join(", ")})`;
  if (value.kind === "text") return "str";
  return value.kind === "reference" ? valTypeText(value.type) : declaration(value.type);
}

function unaliased(type: SourceType): SourceType {
  if (type.kind === "alias") return unaliased(type.target);
  if (type.kind === "array") return { ...type, element: unaliased(type.element) };
  if (type.kind === "function") return { ...type, result: unaliased(type.result) };
  return "target" in type ? { ...type, target: unaliased(type.target) } : type;
}

function body(given: SourceType, indent: string): string {
  const type = bare(given);
  if (type.kind === "enum") {
    const items = type.enumerators.map(({ name, value }, at, all) =>
      value === (at > 0 ? all[at - 1].value + 1n : 0n) ? name : `${name} = ${value}`,
    );
    return `enum ${type.name ? `${type.name} ` : ""}{${items.join(", ")}}`;
  }
  if (type.kind !== "struct") return plainName(type);
  const inner = `${indent}    `;
  const nested = (each: SourceType): string =>
    "name" in each && !each.name && inner.length < 4 * DEEPEST ? body(each, inner) : plainName(each);
  const bases = membersOf(type).flatMap(({ isBase, type }) => (isBase ? `public ${declaration(type)}` : []));
  const lines = membersOf(type).flatMap(({ name = "", type, isBase, bits, declaration: isStatic }) => {
    if (isBase) return [];
    if (hasOwnSpelling(type)) return `${name}: ${declaration(type)},`;
    return `${isStatic ? "static " : ""}${declaration(type, name, nested)}${bits ? ` : ${bits.size}` : ""};`;
  });
  const cases = type.contents()?.variants?.cases.map(({ member: { name, type } }) => {
    const fields = membersOf(type).map((each) =>
      `${each.name}: ${declaration(each.type)}`.replace(/^__\d+: /, ""),
    );
    if (fields.length === 0) return `${name},`;
    return membersOf(type)[0].name === "__0"
      ? `${name}(${fields.join(", ")}),`
      : `${name} { ${fields.join(", ")} },`;
  });
  const heading = [cases ? "enum" : type.keyword, type.name, bases.length > 0 && `: ${bases.join(", ")}`];
  const shown = type.contents() ? (cases ?? lines) : ["<incomplete type>"];
  return `${heading.filter(Boolean).join(" ")} {\n${shown.map((line) => `${inner}${line}\n`).join("")}${indent}}`;
}

/** With the members of the structure that it is, or leads to. */
export const definitionText = (type: SourceType): string =>
  declaration(unaliased(type), "", (each) => body(each, ""));
