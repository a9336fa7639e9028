// What the structures of Rust, Zig and C++'s library stand for: a slice for its items, an enum for its variant, and so on.
import { bare, isInteger, membersOf, pathToName, sizeOf } from "./types.js";
import type { ArrayType, Member, SourceType, Variants } from "./types.js";

/** A part of a value, at an offset from its start. */
export interface Field {
  readonly type: SourceType;
  readonly offset: number;
  readonly bits?: Member["bits"];
}

/** Items elsewhere in memory. They are counted, or a second pointer marks their end. */
export interface Sequence {
  readonly kind: "sequence";
  /** Without its count. */
  readonly array: ArrayType & SourceType;
  readonly pointer: Field;
  readonly extent: { readonly count: Field } | { readonly end: Field };
}

/** The string of libc++, which lies in the object itself while it is short. */
export interface SmallString {
  readonly kind: "small-string";
  readonly isLong: Field;
  readonly long: Sequence;
  /** The count of `items` is their capacity. */
  readonly short: { readonly items: Field & { readonly type: ArrayType }; readonly count: Field };
}

/** One of several fields. The case without a value holds for all other values of the tag. */
export interface Choice {
  readonly kind: "choice";
  readonly tag?: Field;
  readonly cases: readonly { readonly value?: bigint; readonly field: Field }[];
}

/** An optional of Zig. It is null while its `flag` is zero, which may be the payload's own pointer. */
export interface Optional {
  readonly kind: "optional";
  readonly flag: Field;
  readonly payload: Field;
  readonly hasOwnFlag: boolean;
}

export type Idiom = Sequence | SmallString | Choice | Optional;

const LONGEST_CHAIN = 8;

function fieldOf(owner: Field | undefined, { type, offset, bits, declaration }: Member): Field | undefined {
  return owner && typeof offset === "number" && !declaration
    ? { type, offset: owner.offset + offset, bits }
    : undefined;
}

function at(owner: Field | undefined, ...names: string[]): Field | undefined {
  const step = (outer: Field | undefined, name: string): Field | undefined =>
    outer && pathToName(outer.type, name)?.reduce(fieldOf, outer);
  return names.reduce(step, owner);
}

/** Undefined unless it is an integer or a pointer, so that whoever reads an idiom can rely on that. */
const number = (field: Field | undefined): Field | undefined =>
  field && (isInteger(bare(field.type)) || bare(field.type).kind === "pointer") ? field : undefined;

const hasMembers = (type: SourceType, ...names: string[]): boolean =>
  membersOf(type).length === names.length && membersOf(type).every(({ name }) => names.includes(name!));

function sequence(
  pointer: Field | undefined,
  extent: { count?: Field; end?: Field },
  isText = false,
  given?: SourceType,
): Sequence | undefined {
  const [type, count, end] = [pointer && bare(pointer.type), number(extent.count), number(extent.end)];
  if (!pointer || type?.kind !== "pointer") return undefined;
  const array = { kind: "array", language: type.language, element: given ?? type.target, isText } as const;
  if (count) return { kind: "sequence", array, pointer, extent: { count } };
  return end && sizeOf(array.element) > 0 ? { kind: "sequence", array, pointer, extent: { end } } : undefined;
}

/** Rust's library wraps it in layers that differ from release to release. */
function firstPointer(field: Field | undefined, depth = LONGEST_CHAIN): Field | undefined {
  if (!field || bare(field.type).kind === "pointer") return field;
  const inner = ["inner", "ptr", "pointer"].map((name) => at(field, name)).find(Boolean);
  return depth > 0 ? firstPointer(inner, depth - 1) : undefined;
}

function rustVector(vector: Field | undefined, isText: boolean): Sequence | undefined {
  const type = vector && bare(vector.type);
  const element = type?.kind === "struct" ? type.contents()?.typeArguments[0] : undefined;
  return element && sequence(firstPointer(at(vector, "buf")), { count: at(vector, "len") }, isText, element);
}

function rustEnum(whole: Field, variants: Variants): Choice | undefined {
  const tag = variants.tag && number(fieldOf(whole, variants.tag));
  const cases = variants.cases.flatMap(({ value, member }) => {
    const field = fieldOf(whole, member);
    return field ? { value, field } : [];
  });
  return variants.tag && !tag ? undefined : { kind: "choice", tag, cases };
}

function ofRust(whole: Field): Idiom | undefined {
  const type = bare(whole.type);
  if (type.kind !== "struct") return undefined;
  const [name = "", variants] = [type.name, type.contents()?.variants];
  if (variants) return rustEnum(whole, variants);
  if (hasMembers(type, "data_ptr", "length"))
    return sequence(
      at(whole, "data_ptr"),
      { count: at(whole, "length") },
      /(^&|mut |const |Box<)str\b/.test(name),
    );
  if (name === "alloc::string::String") return rustVector(at(whole, "vec"), true);
  return /^alloc::vec::Vec</.test(name) ? rustVector(whole, false) : undefined;
}

function smallString(whole: Field): SmallString | undefined {
  const root = at(whole, "__rep_") ?? at(whole, "__r_", "__value_");
  const [isLong, count] = ["__is_long_", "__size_"].map((name) => number(at(root, "__s", name)));
  const long = sequence(at(root, "__l", "__data_"), { count: at(root, "__l", "__size_") }, true);
  const inside = at(root, "__s", "__data_");
  const type = inside && bare(inside.type);
  if (!isLong || !count || !long || type?.kind !== "array" || sizeOf(type.element) !== 1) return undefined;
  const items = { ...inside!, type: { ...type, isText: true } };
  return { kind: "small-string", isLong, long, short: { items, count } };
}

/** The library is libc++, as in every toolchain for Wasm. */
function ofCpp(whole: Field): Idiom | undefined {
  const type = bare(whole.type);
  const [, name] = (type.kind === "struct" && /^std::\w+::(\w+)</.exec(type.name ?? "")) || [];
  if (name === "basic_string") return smallString(whole);
  return name === "vector" ? sequence(at(whole, "__begin_"), { end: at(whole, "__end_") }) : undefined;
}

/** Each case is a union that has only the member which the tag names. */
function taggedUnion(tag: Field, payload: Field): Choice | undefined {
  const [tagType, union] = [bare(tag.type), bare(payload.type)];
  if (tagType.kind !== "enum" || union.kind !== "struct" || union.keyword !== "union") return undefined;
  const cases = tagType.enumerators.flatMap(({ name, value }) => {
    const members = membersOf(union).filter((each) => each.name === name);
    const type = { ...union, contents: () => ({ ...union.contents()!, members }) };
    return members.length > 0 ? { value, field: { ...payload, type } } : [];
  });
  return { kind: "choice", tag, cases };
}

function ofZig(whole: Field): Idiom | undefined {
  const { type } = whole;
  const [name, payload] = [("name" in type && type.name) || "", at(whole, "payload")];
  if (name.startsWith("?")) {
    const hasOwnFlag = type.kind !== "alias";
    const flag = number(hasOwnFlag ? at(whole, "some") : (at(whole, "ptr") ?? whole));
    const inner = hasOwnFlag ? payload : { ...whole, type: type.target };
    return flag && inner && { kind: "optional", flag, payload: inner, hasOwnFlag };
  }
  if (name.startsWith("[") && hasMembers(type, "ptr", "len"))
    return sequence(
      at(whole, "ptr"),
      { count: at(whole, "len") },
      /^\[[^\]]*\](align\(\d+\) )?(const )?u8$/.test(name),
    );
  if (name.includes("!") && hasMembers(type, "error", "payload")) {
    const tag = number(at(whole, "error"));
    return tag && payload && { kind: "choice", tag, cases: [{ value: 0n, field: payload }, { field: tag }] };
  }
  const tag = hasMembers(type, "tag", "payload") ? at(whole, "tag") : undefined;
  return tag && payload && taggedUnion(tag, payload);
}

const READERS = { c: () => undefined, "c++": ofCpp, rust: ofRust, zig: ofZig };
const known = new WeakMap<SourceType, Idiom | undefined>();

/** What users of its language take a value of this type for, if that is more than its members. */
export function idiomOf(type: SourceType): Idiom | undefined {
  if (type.language && !known.has(type)) known.set(type, READERS[type.language]({ type, offset: 0 }));
  return known.get(type);
}
