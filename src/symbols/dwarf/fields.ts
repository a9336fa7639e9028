// The way from a type to the fields inside it. Each step gives nothing where the type has no such part.
import { bare, isInteger, pathToName, type Member, type SourceType } from "./types.js";

/** A part of a value, at an offset from its start. */
export interface Field {
  readonly type: SourceType;
  readonly offset: number;
  readonly bits?: Member["bits"];
}

const LONGEST_CHAIN = 8;

export function fieldOf(
  owner: Field | undefined,
  { type, offset, bits, declaration }: Member,
): Field | undefined {
  return owner && typeof offset === "number" && !declaration
    ? { type, offset: owner.offset + offset, bits }
    : undefined;
}

export function at(owner: Field | undefined, ...names: string[]): Field | undefined {
  const step = (outer: Field | undefined, name: string): Field | undefined =>
    outer && pathToName(outer.type, name)?.reduce(fieldOf, outer);
  return names.reduce(step, owner);
}

/** Undefined unless it is an integer or a pointer, so that whoever reads an idiom can rely on that. */
export const number = (field: Field | undefined): Field | undefined =>
  field && (isInteger(bare(field.type)) || bare(field.type).kind === "pointer") ? field : undefined;

/** Rust's library wraps it in layers that differ from release to release. */
export function firstPointer(field: Field | undefined, depth = LONGEST_CHAIN): Field | undefined {
  if (!field || bare(field.type).kind === "pointer") return field;
  const inner = ["inner", "ptr", "pointer"].map((name) => at(field, name)).find(Boolean);
  return depth > 0 ? firstPointer(inner, depth - 1) : undefined;
}

export const whole = (type: SourceType): Field => ({ type, offset: 0 });

/** What a pointer leads to, as a whole of its own. */
export function pointee(pointer: Field | undefined): Field | undefined {
  const type = pointer && bare(pointer.type);
  return type?.kind === "pointer" ? whole(type.target) : undefined;
}

export function typeArgument(owner: Field | undefined, position: number): Field | undefined {
  const type = owner && bare(owner.type);
  const argument = type?.kind === "struct" ? type.contents()?.typeArguments[position] : undefined;
  return argument && whole(argument);
}

/** Of a Rust enum. */
export function variant(owner: Field | undefined, name: string): Field | undefined {
  const type = owner && bare(owner.type);
  const cases = type?.kind === "struct" ? type.contents()?.variants?.cases : undefined;
  const found = cases?.find(({ member }) => member.name === name);
  return found && fieldOf(owner, found.member);
}
