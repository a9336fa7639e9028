// What a value is made of, as the user sees it. Printing and an editor's tree both follow this.
import { notationOf, type Notation } from "../../symbols/dwarf/notation.js";
import { bare } from "../../symbols/dwarf/types.js";
import { entriesOf } from "./containers.js";
import { elementOf, memberOf, type Subject } from "./members.js";
import { objectOf } from "./objects.js";
import type { Value } from "./value.js";

export interface Parts extends Notation {
  readonly length: number;
  at(index: number): Value;
  /** Whether the parts lie apart in memory, so that each is found from the one before. */
  readonly isContainer?: boolean;
  /** Only a map has keys. */
  readonly keyAt?: (index: number) => Value;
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
  const entries = entriesOf(subject, value);
  if (entries) return entries;
  const type = bare(value.type);
  const { language } = type;
  if (type.kind === "array" && type.count !== undefined)
    return { language, length: type.count, at: (at) => elementOf(value, type, at) };
  const members = type.kind === "struct" ? type.contents()?.members : undefined;
  if (type.kind !== "struct" || !members) return undefined;
  return { ...notationOf(type), length: members.length, at: (at) => memberOf(subject, value, members[at]) };
}
