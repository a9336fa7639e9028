// What the structures of Rust, Zig and C++'s library stand for: a slice for its items, an enum for its variant, and so on.
import { at, fieldOf, firstPointer, number, pointee, typeArgument, type Field } from "./fields.js";
import { bare, membersOf, sizeOf } from "./types.js";
import type { ArrayType, SourceType, Variants } from "./types.js";

/** Items elsewhere in memory. They are counted, or a second pointer marks their end. */
interface Sequence {
  readonly kind: "sequence";
  /** Without its count. */
  readonly array: ArrayType & SourceType;
  readonly pointer: Field;
  /** The bytes from where the pointer leads to the first item. */
  readonly skipped?: number;
  readonly extent: { readonly count: Field } | { readonly end: Field };
}

/** The string of libc++, which lies in the object itself while it is short. */
interface SmallString {
  readonly kind: "small-string";
  readonly isLong: Field;
  readonly long: Sequence;
  /** The count of `items` is their capacity. */
  readonly short: { readonly items: Field & { readonly type: ArrayType }; readonly count: Field };
}

/** One of several fields. The case without a value holds for all other values of the tag. */
interface Choice {
  readonly kind: "choice";
  readonly tag?: Field;
  readonly cases: readonly { readonly value?: bigint; readonly field: Field }[];
}

/** An optional of Zig or C++, or a smart pointer. It is null while its `flag` is zero, which may be the payload's own pointer. */
interface Optional {
  readonly kind: "optional";
  readonly flag: Field;
  readonly payload: Field;
  readonly hasOwnFlag: boolean;
}

export type Idiom = Sequence | SmallString | Choice | Optional;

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

function rustVector(vector: Field | undefined, isText: boolean): Sequence | undefined {
  const element = typeArgument(vector, 0)?.type;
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

const only = (field: Field | undefined): Choice | undefined =>
  field && { kind: "choice", cases: [{ field }] };

/** A pointer that has the `name` of its owner is written as what it leads to. */
function smartPointer(pointer: Field | undefined, name?: string, target?: SourceType): Optional | undefined {
  const type = pointer && bare(pointer.type);
  if (!pointer || type?.kind !== "pointer") return undefined;
  const payload = { ...pointer, type: { ...type, name, target: target ?? type.target } };
  return { kind: "optional", flag: pointer, payload, hasOwnFlag: false };
}

/** What an `Rc` or an `Arc` leads to has two counts, and then the value. */
function counted(whole: Field, name: string): Idiom | undefined {
  const outer = at(whole, "ptr", "pointer");
  const pointer = at(outer, "data_ptr") ?? outer;
  const inner = pointee(pointer);
  const value = at(inner, "value") ?? at(inner, "data");
  if (!inner || !value) return undefined;
  if (pointer !== outer) {
    const items = sequence(pointer, { count: at(outer, "length") }, /^[\w:]+<str\b/.test(name), value.type);
    return items && /^[\w:]+<(str\b|\[)/.test(name) ? { ...items, skipped: value.offset } : undefined;
  }
  // A copy of the type, so that the raw pointer still shows the counts.
  const target = { ...inner.type };
  known.set(target, only(value));
  return smartPointer(pointer, name, target);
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
  if (/^alloc::(rc::Rc|sync::Arc)</.test(name)) return counted(whole, name);
  if (name.startsWith("core::cell::UnsafeCell<")) return only(at(whole, "value"));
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

/** A span of a fixed length has no count, and shows as its members. So does a view of wide characters. */
function view(whole: Field, isText: boolean): Sequence | undefined {
  const items = sequence(at(whole, "__data_"), { count: at(whole, "__size_") }, isText);
  return items && (!isText || sizeOf(items.array.element) === 1) ? items : undefined;
}

/** The library is libc++, as in every toolchain for Wasm. */
function ofCpp(whole: Field): Idiom | undefined {
  const type = bare(whole.type);
  const [fullName, name] = (type.kind === "struct" && /^std::\w+::(\w+)<.*/.exec(type.name ?? "")) || [];
  if (name === "unique_ptr" || name === "shared_ptr") {
    const [pointer, owned] = [
      number(at(whole, "__ptr_")) ?? at(whole, "__ptr_", "__value_"),
      typeArgument(whole, 0),
    ];
    // Nothing tells the length of an array, and `void` has no value.
    return smartPointer(pointer, owned && sizeOf(owned.type) > 0 ? fullName : undefined);
  }
  if (name === "optional") {
    const [flag, payload] = [number(at(whole, "__engaged_")), at(whole, "__val_")];
    return flag && payload && { kind: "optional", flag, payload, hasOwnFlag: true };
  }
  if (name === "basic_string") return smallString(whole);
  if (name === "basic_string_view" || name === "span") return view(whole, name !== "span");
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
