// Types as their language spells them.
import type { SourceType } from "./types.js";

/** Of function types among parameters. */
const DEEPEST = 4;

export const hasOwnSpelling = ({ language }: SourceType): boolean =>
  language === "rust" || language === "zig";

export function plainName(type: SourceType): string {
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
