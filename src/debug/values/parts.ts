// What a value is made of, as the user sees it. Printing and an editor's tree both follow this.
import { lastPart, type Language } from "../../symbols/dwarf/names.js";
import { bare } from "../../symbols/dwarf/types.js";
import { elementOf, memberOf, type Subject } from "./members.js";
import { objectOf } from "./objects.js";
import { declaration } from "./type-text.js";
import type { Value } from "./value.js";

export interface Parts {
  readonly language?: Language;
  /** The name of a Rust struct or variant, or of the type of an object. */
  readonly title?: string;
  readonly length: number;
  /** Absent from an array. An empty one belongs to a member without a name. */
  readonly names?: readonly string[];
  at(index: number): Value;
}

/** Of a datum's `reading`, or of any other value. */
export function partsOf(subject: Subject, value: Value): Parts | undefined {
  if (value.kind === "text") return undefined;
  if (value.kind === "tuple") {
    const { items } = value;
    return {
      language: "rust",
      length: items.length,
      names: items.map((_, at) => `${at}`),
      at: (at) => items[at],
    };
  }
  if (value.kind === "reference") {
    const object = objectOf(subject, value);
    return object && { title: object.name, length: object.length, names: object.fieldNames, at: object.at };
  }
  const type = bare(value.type);
  const { language } = type;
  if (type.kind === "array" && type.count !== undefined)
    return { language, length: type.count, at: (at) => elementOf(value, type, at) };
  const members = type.kind === "struct" ? type.contents()?.members : undefined;
  if (type.kind !== "struct" || !members) return undefined;
  const names = members.map(({ name = "", type, isBase, declaration: isStatic }) => {
    if (isBase) return `<${declaration(type)}>`;
    return isStatic ? `static ${name}` : language === "rust" ? name.replace(/^__(?=\d+$)/, "") : name;
  });
  const isTitled = language === "rust" && !type.name?.startsWith("(");
  const title = isTitled ? lastPart(type.name ?? "").replace(/<.*/s, "") : undefined;
  return {
    language,
    title,
    length: members.length,
    names,
    at: (at) => memberOf(subject, value, members[at]),
  };
}
