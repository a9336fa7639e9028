// What the debugger and the probes of the source must agree on when they reach into a value.
import { fail } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import type { Field } from "./fields.js";
import { declaration } from "./type-text.js";
import { bare, membersOf, sizeOf, type SourceType } from "./types.js";

const MOST_LISTED = 12;

/** False for a structure that is only declared, and for an array whose length DWARF does not give. */
export function hasSize(given: SourceType): boolean {
  const type = bare(given);
  if (type.kind === "array") return type.count !== undefined && hasSize(type.element);
  return type.kind !== "struct" || type.contents() !== undefined;
}

export const requireSize = (type: SourceType): number =>
  hasSize(type) ? sizeOf(type) : fail(`the size of \`${declaration(type)}\` is not known`);

/** The first element can be found without its size. */
export const offsetOfElement = (element: SourceType, index: number): number =>
  index === 0 ? 0 : index * requireSize(element);

/** The bytes that a value takes, or shares. */
export const extentOf = ({ type, bits }: Field): number =>
  bits ? Math.ceil((bits.offset + bits.size) / 8) : sizeOf(type);

/** The bits of an integer that count. */
export function widthOf({ type: given, bits }: Field): number {
  const type = bare(given);
  return bits?.size ?? (type.kind === "base" ? type.bits : undefined) ?? 8 * sizeOf(type);
}

/** `variants` are further names that would do. */
export function refuseMember(type: SourceType, name: string, variants: readonly string[] = []): never {
  const names = [
    ...membersOf(type).flatMap((each) => each.name?.replace(/^__(?=\d)/, "") ?? []),
    ...variants,
  ];
  const listing = names.length > 0 ? `it has ${names.slice(0, MOST_LISTED).join(", ")}` : undefined;
  fail(`\`${declaration(type)}\` has no member \`${name}\``, didYouMean(name, names) ?? listing);
}
