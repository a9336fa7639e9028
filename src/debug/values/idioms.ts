// What the structures of Rust, Zig and C++'s library stand for: a slice for its items, an enum for its variant, and so on.
import { bare, sizeOf, type Contents, type Member, type SourceType } from "../../symbols/dwarf/types.js";
import { findMember, memberOf, membersOf, type Subject } from "./members.js";
import { isInteger, PLAIN } from "./number-types.js";
import { datumAt } from "./storage.js";
import { numberDatum, numberOf, partOf, tryBytes, type Datum } from "./value.js";

export const NULL: SourceType = { kind: "void", name: "null" };
const LONGEST_CHAIN = 8;

function integerIn(datum: Datum | undefined): bigint | undefined {
  const isNumber = datum && (isInteger(bare(datum.type)) || bare(datum.type).kind === "pointer");
  return isNumber && tryBytes(datum) ? (numberOf(datum) as bigint) : undefined;
}

const hasMembers = (type: SourceType, ...names: string[]): boolean =>
  membersOf(type).length === names.length && membersOf(type).every(({ name }) => names.includes(name!));

/** The parts of an optional of Zig. It is null while its `flag` is zero, which may be the payload's own pointer. */
export function optionalOf(
  subject: Subject,
  datum: Datum,
): { flag: Datum; payload: Datum; hasOwnFlag: boolean } | undefined {
  const { type } = datum;
  if (type.language !== "zig" || !("name" in type) || !type.name?.startsWith("?")) return undefined;
  const member = (name: string): Datum | undefined => findMember(subject, datum, name);
  if (type.kind === "alias")
    return { flag: member("ptr") ?? datum, payload: partOf(datum, type.target, 0), hasOwnFlag: false };
  const [flag, payload] = [member("some"), member("payload")];
  return flag && payload && { flag, payload, hasOwnFlag: true };
}

class Reading {
  constructor(
    private readonly subject: Subject,
    private readonly datum: Datum,
  ) {}

  private member(name: string, owner: Datum | undefined = this.datum): Datum | undefined {
    return owner && findMember(this.subject, owner, name);
  }

  private items(pointer?: Datum, length?: Datum, isText = false, given?: SourceType): Datum | undefined {
    const [address, count, type] = [integerIn(pointer), integerIn(length), pointer && bare(pointer.type)];
    if (address === undefined || count === undefined || type?.kind !== "pointer") return undefined;
    const { language } = this.datum.type;
    const element = given ?? type.target;
    return datumAt(this.subject.machine, address, {
      kind: "array",
      language,
      element,
      count: Number(count),
      isText,
    });
  }

  /** Rust's library wraps it in layers that differ from release to release. */
  private firstPointer(datum: Datum | undefined, depth = LONGEST_CHAIN): Datum | undefined {
    if (!datum || bare(datum.type).kind === "pointer") return datum;
    const inner = ["inner", "ptr", "pointer"].map((name) => this.member(name, datum)).find(Boolean);
    return depth > 0 ? this.firstPointer(inner, depth - 1) : undefined;
  }

  private vector(vector: Datum | undefined, isText: boolean): Datum | undefined {
    const type = vector && bare(vector.type);
    const element = type?.kind === "struct" ? type.contents()?.typeArguments[0] : undefined;
    if (!element) return undefined;
    return this.items(
      this.firstPointer(this.member("buf", vector)),
      this.member("len", vector),
      isText,
      element,
    );
  }

  private variant({ tag, cases }: NonNullable<Contents["variants"]>): Datum | undefined {
    const stored = tag && memberOf(this.subject, this.datum, tag);
    const value = integerIn(stored);
    if (tag && value === undefined) return undefined;
    const bits = stored ? 8 * tryBytes(stored)!.length : 0;
    const chosen =
      cases.find(
        (each) => each.value !== undefined && BigInt.asUintN(bits, each.value - (value ?? 0n)) === 0n,
      ) ?? cases.find((each) => each.value === undefined);
    return chosen && memberOf(this.subject, this.datum, chosen.member);
  }

  rust(): Datum | undefined {
    const type = bare(this.datum.type);
    if (type.kind !== "struct") return undefined;
    const [name = "", variants] = [type.name, type.contents()?.variants];
    if (variants) return this.variant(variants);
    if (hasMembers(type, "data_ptr", "length"))
      return this.items(
        this.member("data_ptr"),
        this.member("length"),
        /(^&|mut |const |Box<)str\b/.test(name),
      );
    if (name === "alloc::string::String") return this.vector(this.member("vec"), true);
    return /^alloc::vec::Vec</.test(name) ? this.vector(this.datum, false) : undefined;
  }

  private at(...path: string[]): Datum | undefined {
    return path.reduce<Datum | undefined>((owner, name) => owner && this.member(name, owner), this.datum);
  }

  /** A short one lies in the object itself. */
  private libraryString(): Datum | undefined {
    const root = this.member("__rep_") ? ["__rep_"] : ["__r_", "__value_"];
    const part = (form: string, name: string): Datum | undefined => this.at(...root, form, name);
    const [isLong, inside] = [integerIn(part("__s", "__is_long_")), part("__s", "__data_")];
    const type = inside && bare(inside.type);
    if (isLong === undefined || type?.kind !== "array" || sizeOf(type.element) !== 1) return undefined;
    if (isLong) return this.items(part("__l", "__data_"), part("__l", "__size_"), true);
    const count = Number(integerIn(part("__s", "__size_")));
    return count < type.count! ? partOf(inside!, { ...type, count, isText: true }, 0) : undefined;
  }

  private libraryVector(): Datum | undefined {
    const [first, end] = [this.member("__begin_"), integerIn(this.member("__end_"))];
    const [start, type] = [integerIn(first), first && bare(first.type)];
    const size = type?.kind === "pointer" ? BigInt(sizeOf(type.target)) : 0n;
    if (start === undefined || end === undefined || end < start || size === 0n) return undefined;
    return this.items(first, numberDatum(PLAIN.u64, (end - start) / size));
  }

  /** The library is libc++, as in every toolchain for Wasm. */
  "c++"(): Datum | undefined {
    const type = bare(this.datum.type);
    const [, name] = (type.kind === "struct" && /^std::\w+::(\w+)</.exec(type.name ?? "")) || [];
    if (name === "basic_string") return this.libraryString();
    return name === "vector" ? this.libraryVector() : undefined;
  }

  /** As a union that has only the member which the tag names. */
  private taggedUnion(): Datum | undefined {
    const [tag, payload] = [this.member("tag")!, this.member("payload")!];
    const [tagType, union, value] = [bare(tag.type), bare(payload.type), integerIn(tag)];
    if (tagType.kind !== "enum" || union.kind !== "struct" || union.keyword !== "union") return undefined;
    const name = tagType.enumerators.find((each) => each.value === value)?.name;
    const members: Member[] = membersOf(union).filter((each) => name !== undefined && each.name === name);
    if (members.length === 0) return undefined;
    return partOf(payload, { ...union, contents: () => ({ ...union.contents()!, members }) }, 0);
  }

  zig(): Datum | undefined {
    const { datum } = this;
    const { type } = datum;
    const name = ("name" in type && type.name) || "";
    if (name.startsWith("?")) {
      const optional = optionalOf(this.subject, datum);
      const flag = integerIn(optional?.flag);
      if (flag === undefined) return undefined;
      return flag === 0n ? partOf(datum, NULL, 0) : optional!.payload;
    }
    if (name.startsWith("[") && hasMembers(type, "ptr", "len"))
      return this.items(
        this.member("ptr"),
        this.member("len"),
        /^\[[^\]]*\](align\(\d+\) )?(const )?u8$/.test(name),
      );
    if (name.includes("!") && hasMembers(type, "error", "payload")) {
      const code = integerIn(this.member("error"));
      return code === undefined ? code : this.member(code === 0n ? "payload" : "error");
    }
    return hasMembers(type, "tag", "payload") ? this.taggedUnion() : undefined;
  }
}

/** The value as users of its language think of it. One that is damaged or optimised away stays as it is. */
export function reading(subject: Subject, datum: Datum): Datum {
  for (let step = 0; step < LONGEST_CHAIN; step++) {
    const { language } = datum.type;
    const next = language && language !== "c" ? new Reading(subject, datum)[language]() : undefined;
    if (!next) break;
    datum = next;
  }
  return datum;
}
