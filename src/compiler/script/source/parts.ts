// The ways from one value of the source to another: members, elements, pointers, and what an idiom stands for.
import { fail, type Span } from "../../../diagnostics/diagnostic.js";
import { extentOf, offsetOfElement, refuseMember, requireSize } from "../../../symbols/dwarf/access.js";
import { containerOf } from "../../../symbols/dwarf/containers.js";
import { locateBase } from "../../../symbols/dwarf/expression.js";
import type { Field } from "../../../symbols/dwarf/fields.js";
import { idiomOf, type Idiom } from "../../../symbols/dwarf/idioms.js";
import type { Term } from "../../../symbols/dwarf/location.js";
import { notationOf } from "../../../symbols/dwarf/notation.js";
import { declaration } from "../../../symbols/dwarf/type-text.js";
import { bare, membersOf, NULL, pathToName, pointerType, sizeOf } from "../../../symbols/dwarf/types.js";
import type { ArrayType, Member, SourceType } from "../../../symbols/dwarf/types.js";
import type { Entry } from "../../../symbols/lines/debug-info.js";
import type { SourceProgram } from "../../../symbols/program/index.js";
import type { Viewpoint } from "../../../symbols/program/locator.js";
import { operandsAt } from "../../../symbols/program/operands.js";
import { cast, constant, not, truth, type Expr } from "../tree.js";
import { Builder, choose, isIntegerConstant, op } from "./builder.js";
import { Lowering, stateStorage } from "./locations.js";
import { AppMemory } from "./memory.js";
import { OperandCopies } from "./operand-copies.js";
import { halvesOf, partOf, readScalar, valueIn, type Value } from "./scalars.js";
import { copiedStorage, guardedStorage, NOWHERE, WORD, wordStorage } from "./storage.js";

/** What a value stands for while the condition holds. Those of one value exclude each other. */
export interface Reading {
  readonly condition: Expr;
  readonly value: Value;
}

/** How many pointers and idioms a member or an element is looked for through. */
const LONGEST_CHAIN = 8;

export const typeName = ({ type }: Value): string => `\`${declaration(type)}\``;

export function variantName({ type }: Value): string | undefined {
  const plain = bare(type);
  return plain.kind === "struct" ? notationOf(plain).title : undefined;
}

export const countOf = (value: Value, { count }: ArrayType): Expr | undefined =>
  value.count ?? (count === undefined ? undefined : constant("u32", BigInt(count)));

/** Tests each number that a value holds. `all` is false if one that is known is enough. */
export function isKnown(value: Value, all = true): boolean {
  const { storage, offset } = value;
  const [type, size] = [bare(value.type), extentOf(value)];
  if (storage.range || storage === NOWHERE) return storage !== NOWHERE;
  let parts: Value[];
  if (type.kind === "array") {
    const stride = sizeOf(type.element);
    parts = Array.from({ length: stride && (type.count ?? 0) }, (_, at) =>
      partOf(value, { type: type.element, offset: at * stride }),
    );
  } else if (type.kind === "struct") {
    const { tag, cases = [] } = type.contents()?.variants ?? {};
    const members = [...membersOf(type), ...(tag ? [tag] : []), ...cases.map(({ member }) => member)];
    parts = members.flatMap((each) =>
      typeof each.offset === "number" && !each.declaration ? partOf(value, each as Field) : [],
    );
  } else {
    const starts = Array.from({ length: Math.ceil(size / WORD) }, (_, at) => at * WORD);
    return starts.every((at) => storage.read(offset + at, Math.min(WORD, size - at)));
  }
  const sized = parts.filter((part) => extentOf(part) > 0);
  return sized.length === 0 || sized[all ? "every" : "some"]((part) => isKnown(part, all));
}

/** Builds the code that reaches values in one module. */
export class Parts {
  readonly out = new Builder();
  readonly memory: AppMemory;
  readonly operands: OperandCopies;

  /** `span` is for the nodes that must have one, though no message names it. */
  constructor(
    readonly program: SourceProgram,
    readonly span: Span,
  ) {
    this.memory = new AppMemory(program.module, this.out, span);
    this.operands = new OperandCopies(span);
  }

  /** Without a spot, only a static variable is known. */
  variable(entry: Entry, spot?: Viewpoint): Value {
    const { program, span } = this;
    const operands = spot ? operandsAt(program.code(spot.fid), spot.index) : [];
    const lowering = new Lowering(this.memory, ({ space, index }, used) => {
      if (space === "operand") return this.operands.storageOf(spot!.fid, operands[index]);
      const { type, mutable = true } =
        space === "global"
          ? program.module.globals[index]
          : { type: program.code(spot!.fid).localType(index)! };
      return stateStorage({ space, index, type, isMutable: mutable }, used, span);
    });
    const type = program.typeOf(entry);
    const location = program.locate(entry, spot && { ...spot, operands: operands.map(({ type }) => type) });
    const value = valueIn(lowering.storageOf(location, sizeOf(type)), type);
    const count = type.kind === "array" && type.counter && readScalar(this.variable(type.counter, spot));
    return count ? { ...value, count: this.out.hold(cast(count, "u32")) } : value;
  }

  addressOf({ storage: { address }, offset, bits }: Value): Expr | undefined {
    return address && !bits ? choose(op(address, "!=", 0), op(address, "+", offset)) : undefined;
  }

  pointee(pointer: Value): Value {
    const type = bare(pointer.type);
    if (type.kind !== "pointer") fail(`${typeName(pointer)} is not a pointer`);
    const address = readScalar(pointer);
    return valueIn(address ? this.memory.at(address) : NOWHERE, type.target);
  }

  /** A reference of C++ stands for what it refers to. */
  referent(value: Value): Value {
    const type = bare(value.type);
    return type.kind === "pointer" && type.mark !== "*" ? this.pointee(value) : value;
  }

  member(owner: Value, member: Member): Value {
    const { type, offset, declaration: declared } = member;
    if (declared) return this.variable(this.program.definitionOf(declared));
    if (typeof offset === "number") return partOf(owner, member as Field);
    // A virtual base. The object's address takes the place of a slot in the expression that finds it.
    const address = this.addressOf(owner);
    if (!address) return valueIn(NOWHERE, type);
    const size = address.type === "u64" ? 8 : 4;
    const object: Term = { kind: "slot", slot: { space: "operand", index: 0 }, size };
    const lowering = new Lowering(this.memory, () => wordStorage(address));
    return valueIn(lowering.storageOf(locateBase(offset, object), sizeOf(type)), type);
  }

  /** Undefined if the tag is optimised away. Rust gives an enum that holds a `u128` a tag as wide. */
  private testOfTag(tag: Value): ((value: bigint) => Expr) | undefined {
    const words = sizeOf(tag.type) > WORD ? halvesOf(tag) : [readScalar(tag)];
    if (!words?.[0]) return undefined;
    const [low, high] = words.map((word) => this.out.hold(word!));
    return (value) =>
      high ? op(op(low, "==", value), "&&", op(high, "==", value >> 64n)) : op(low, "==", value);
  }

  private interpret(owner: Value, idiom: Idiom): Reading[] | undefined {
    const { out } = this;
    const number = (field: Field): Expr | undefined => {
      const read = readScalar(partOf(owner, field));
      return read && out.hold(read);
    };
    switch (idiom.kind) {
      case "sequence": {
        const { array, pointer, extent } = idiom;
        const [start, limit] = [number(pointer), number("count" in extent ? extent.count : extent.end)];
        if (!start || !limit) return undefined;
        const count = "count" in extent ? limit : op(op(limit, "-", start), "/", sizeOf(array.element));
        const value = {
          ...valueIn(this.memory.at(start), array),
          offset: idiom.skipped ?? 0,
          count: out.hold(count),
        };
        return [{ condition: "count" in extent ? truth(true) : op(limit, ">=", start), value }];
      }
      case "small-string": {
        const { items } = idiom.short;
        const [isLong, count] = [number(idiom.isLong), number(idiom.short.count)];
        const [long] = this.interpret(owner, idiom.long) ?? [];
        if (!isLong || !count || !long) return undefined;
        const isShort = op(op(isLong, "==", 0), "&&", op(count, "<", items.type.count!));
        return [
          { condition: op(isLong, "!=", 0), value: long.value },
          { condition: isShort, value: { ...partOf(owner, items), count: cast(count, "u32") } },
        ];
      }
      case "choice": {
        const is = idiom.tag ? this.testOfTag(partOf(owner, idiom.tag)) : () => truth(false);
        if (!is) return undefined;
        const isListed = idiom.cases.reduce<Expr>(
          (any, { value }) => (value === undefined ? any : op(any, "||", is(value))),
          truth(false),
        );
        return idiom.cases.map(({ value, field }) => ({
          condition: value === undefined ? not(isListed) : is(value),
          value: partOf(owner, field),
        }));
      }
      case "optional": {
        const flag = number(idiom.flag);
        return (
          flag && [
            { condition: op(flag, "!=", 0), value: partOf(owner, idiom.payload) },
            { condition: op(flag, "==", 0), value: partOf(owner, { type: NULL, offset: 0 }) },
          ]
        );
      }
    }
  }

  /** Undefined if the value is no idiom of its language, or what would tell its meaning is optimised away. */
  readings(value: Value): Reading[] | undefined {
    const idiom = idiomOf(value.type) ?? idiomOf(bare(value.type));
    return idiom && this.interpret(value, idiom);
  }

  /** The value of the reading that holds. If none does, it reads as zeros. All have one type. */
  private oneOf(readings: readonly Reading[]): Value {
    const [{ condition, value }, other] = readings;
    if (!other && condition.kind === "const" && condition.value) return value;
    const addresses = readings.map((each) => each.value.storage.address);
    if (!other && !addresses[0]) {
      const { storage } = value;
      return storage === NOWHERE
        ? value
        : { ...value, storage: guardedStorage(storage, this.out.hold(condition)) };
    }
    if (addresses.includes(undefined)) fail(`${typeName(value)} does not lie in memory here`);
    const starts = other ? readings.map((each) => this.addressOf(each.value)!) : addresses;
    const address = readings.reduceRight<Expr | number>(
      (rest, each, at) => choose(each.condition, starts[at]!, rest),
      0,
    );
    return { ...value, offset: other ? 0 : value.offset, storage: this.memory.at(address as Expr) };
  }

  /** What a pointer or an optional leads to. */
  private inner(value: Value): Value | undefined {
    const payload = this.payload(value);
    if (payload !== value) return payload;
    return bare(value.type).kind === "pointer" ? this.pointee(value) : undefined;
  }

  /** An optional or a wrapper as what it holds, which reads as zeros while there is none. Any other value as itself. */
  payload(value: Value): Value {
    const idiom = idiomOf(value.type);
    const isWrapper = idiom?.kind === "choice" && !idiom.tag && membersOf(value.type).length > 0;
    if (isWrapper) return this.payload(partOf(value, idiom.cases[0].field));
    if (idiom?.kind !== "optional") return value;
    const [present] = this.interpret(value, idiom) ?? [];
    return present ? this.oneOf([present]) : valueIn(NOWHERE, idiom.payload.type);
  }

  private ownMember(owner: Value, name: string): Value | undefined {
    return pathToName(owner.type, name)?.reduce((outer, each) => this.member(outer, each), owner);
  }

  /** Also a variant of an enum, a member that only one variant has, or a member of what the value points to. */
  named(given: Value, name: string): Value {
    let owner = given;
    for (let step = 0; ; step++) {
      const isChoice = idiomOf(bare(owner.type))?.kind === "choice";
      const variants = isChoice ? (this.readings(owner) ?? fail("the variant is optimised away")) : [];
      const found = variants.flatMap(({ condition, value }) => {
        const part = variantName(value) === name ? value : this.ownMember(value, name);
        return part ? { condition, value: part, variant: variantName(value) } : [];
      });
      if (found.length > 1)
        fail(
          `several variants of ${typeName(owner)} have a member \`${name}\``,
          `name one, as in \`.${found[0].variant}.${name}\``,
        );
      const member = found.length > 0 ? this.oneOf(found) : this.ownMember(owner, name);
      if (member) return member;
      const inner = step < LONGEST_CHAIN ? this.inner(owner) : undefined;
      if (!inner)
        refuseMember(
          owner.type,
          name,
          variants.flatMap(({ value }) => variantName(value) ?? []),
        );
      owner = inner;
    }
  }

  /** The same array in storage that code can index. Undefined if a part of it is optimised away. */
  indexable(array: Value): Value | undefined {
    if (array.storage.range) return array;
    const storage = copiedStorage(this.out, array.storage, array.offset, sizeOf(array.type));
    return storage && { ...array, storage, offset: 0 };
  }

  /** Of an `indexable` array, with no check of the index. */
  elementAt({ storage, offset }: Value, element: SourceType, index: Expr): Value {
    return {
      type: element,
      offset,
      storage: storage.range!.shifted(op(cast(index, "i64"), "*", requireSize(element))),
    };
  }

  private ofArray(array: Value, type: ArrayType, index: Expr): Value {
    const { element } = type;
    // C's structures may end in an array of one element that stands for more.
    const count =
      !array.count && array.storage.address && type.count! <= 1 ? undefined : countOf(array, type);
    if (isIntegerConstant(index) && !array.count) {
      if (index.value < 0n || (count && index.value >= type.count!))
        fail(`${typeName(array)} has no element ${index.value}`);
      return partOf(array, { type: element, offset: offsetOfElement(element, Number(index.value)) });
    }
    const whole = this.indexable(array);
    if (!whole) return valueIn(NOWHERE, element);
    const isWithin = count ? this.out.hold(op(cast(index, "u64"), "<", count)) : truth(true);
    return this.oneOf([
      { condition: isWithin, value: this.elementAt(whole, element, choose(isWithin, index)) },
    ]);
  }

  /** The arrays that a value is or stands for, also behind the pointers of Rust and Zig. */
  arrays(value: Value, depth = 0): Reading[] | undefined {
    const type = bare(value.type);
    if (type.kind === "array") return [{ condition: truth(true), value }];
    const readings = this.readings(value);
    if (readings?.every((each) => each.value.count)) return readings;
    const inner = this.followed(value, depth);
    return inner && this.arrays(inner, depth + 1);
  }

  /** The member that counts the items of a map, a set, a list or a queue. */
  containerCount(value: Value, depth = 0): Value | undefined {
    const container = containerOf(value.type);
    if (container) return partOf(value, container.count);
    const inner = this.followed(value, depth);
    return inner && this.containerCount(inner, depth + 1);
  }

  /** Rust and Zig follow a pointer to a collection by themselves. */
  private followed(value: Value, depth: number): Value | undefined {
    const { language } = bare(value.type);
    return depth < LONGEST_CHAIN && (language === "rust" || language === "zig")
      ? this.inner(value)
      : undefined;
  }

  /** An element outside an array of known length reads as zeros. */
  element(owner: Value, position: Expr): Value {
    const [index, arrays] = [this.out.hold(position), this.arrays(owner)];
    if (arrays) {
      return this.oneOf(
        arrays.map(({ condition, value }) => ({
          condition,
          value: this.ofArray(value, bare(value.type) as ArrayType, index),
        })),
      );
    }
    if (idiomOf(bare(owner.type)) && !isKnown(owner)) fail("its length or its address is optimised away");
    if (bare(owner.type).kind !== "pointer") fail(`${typeName(owner)} is neither an array nor a pointer`);
    const first = this.dereference(owner);
    const isFirst = isIntegerConstant(index) && index.value === 0n;
    return first.storage.range && !isFirst ? this.elementAt(first, first.type, index) : first;
  }

  dereference(given: Value): Value {
    const value = this.payload(given);
    const type = bare(value.type);
    if (type.kind === "array") return this.ofArray(value, type, constant("u32", 0n));
    if (type.kind !== "pointer" && this.arrays(value) && type.language === "rust") return value;
    const target = this.pointee(value);
    if (/^(void|function)$/.test(bare(target.type).kind))
      fail(`${typeName(value)} points to no value`, "`load_u8(pointer)` and its kin read memory");
    return target;
  }

  pointerTo(value: Value): Value {
    const address = this.addressOf(value) ?? fail("this does not lie in memory here, so it has no address");
    return valueIn(
      wordStorage(this.out.hold(address)),
      pointerType(value.type, address.type === "u64" ? 8 : 4),
    );
  }
}
