// Types as their language spells them.
import { bare, membersOf, type SourceType } from "../../symbols/dwarf/types.js";
import { typeText as valTypeText } from "../../wasm/disassemble.js";
import type { Value } from "./value.js";

/** Of function types among parameters, and of structures without a name within others. */
const DEEPEST = 4;

const hasOwnSpelling = ({ language }: SourceType): boolean => language === "rust" || language === "zig";

function plainName(type: SourceType): string {
  if (type.kind !== "struct" && type.kind !== "enum") return "name" in type ? (type.name ?? "?") : "?";
  const keyword = type.kind === "enum" ? "enum" : type.keyword;
  return type.name && type.language !== "c" ? type.name : `${keyword} ${type.name ?? "{...}"}`;
}

/** C writes a type around what it declares. `innermost` spells the type that all else derives from. */
export function declaration(type: SourceType, name = "", innermost = plainName, depth = 0): string {
  const around = (inner: SourceType, text: string): string => declaration(inner, text, innermost, depth);
  const bound = /^([*&]|\S+::\*)/.test(name) ? `(${name})` : name;
  if (hasOwnSpelling(type) && !name) {
    if ("name" in type && type.name) return innermost(type);
    if (type.kind === "pointer") return `*${around(type.target, "")}`;
    if (type.kind === "array" && type.language === "rust")
      return `[${around(type.element, "")}; ${type.count}]`;
  }
  switch (type.kind) {
    case "pointer":
      return around(type.target, type.mark + name);
    case "array":
      return around(type.element, `${bound}[${type.count ?? ""}]`);
    case "function": {
      const params = type.params.map((each) =>
        depth < DEEPEST ? declaration(each, "", plainName, depth + 1) : "?",
      );
      const list = [...params, ...(type.isVariadic ? ["..."] : [])].join(", ") || "void";
      return around(type.result, `${bound}(${list})`);
    }
    case "qualified":
      if (type.target.kind === "pointer") return around(type.target, ` ${type.qualifier} ${name}`.trimEnd());
      return `${type.qualifier} ${around(type.target, name)}`;
    default:
      if (type.kind === "base" && type.member)
        return around(type.member.target, `${plainName(type.member.owner)}::*${name}`);
      return `${innermost(type)} ${name}`.trimEnd();
  }
}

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
