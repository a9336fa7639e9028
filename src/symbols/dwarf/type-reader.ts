// From entries to types. Only a structure, whose contents are read on demand, can lead back to itself.
import type { Entry } from "../lines/debug-info.js";
import { ATTRIBUTE, TAG } from "./constants.js";
import { addressSizeOf } from "./expression.js";
import { languageOf, qualifiedNameOf } from "./names.js";
import { bare, isSigned, sizeOf, VOID } from "./types.js";
import type { BaseType, Contents, Member, SourceType, StructType, Variants } from "./types.js";

const UNKNOWN: SourceType = { kind: "void", name: "<unknown type>" };
const DEEPEST_TYPE = 64;
const LARGEST_NUMBER = 32;
const ENCODINGS: Partial<Record<number, BaseType["encoding"]>> = {
  0x01: "unsigned",
  0x02: "boolean",
  0x03: "complex",
  0x04: "float",
  0x05: "signed",
  0x06: "signed",
  0x07: "unsigned",
  0x08: "unsigned",
  0x10: "unsigned",
};
const CHARACTER_ENCODINGS = [0x06, 0x08, 0x10];
const MARKS = { [TAG.pointer]: "*", [TAG.reference]: "&", [TAG.rvalueReference]: "&&" } as const;
const KEYWORDS = { [TAG.structure]: "struct", [TAG.class]: "class", [TAG.union]: "union" } as const;
const QUALIFIERS = {
  [TAG.const]: "const",
  [TAG.volatile]: "volatile",
  [TAG.restrict]: "restrict",
  [TAG.atomic]: "_Atomic",
} as const;

const within = (entry: Entry, ...tags: number[]): Entry[] =>
  entry.children.filter(({ tag }) => tags.includes(tag));

function natural(entry: Entry, attribute: number): number | undefined {
  const value = entry.number(attribute);
  return Number.isSafeInteger(value) && value! >= 0 ? value : undefined;
}

function baseType(entry: Entry): SourceType {
  const [name = "?", size = 0] = [entry.name, natural(entry, ATTRIBUTE.byteSize)];
  const code = entry.number(ATTRIBUTE.encoding) ?? 0;
  const encoding = ENCODINGS[code];
  if (!encoding || size === 0 || size > LARGEST_NUMBER) return { kind: "void", name };
  const isCharacter = CHARACTER_ENCODINGS.includes(code) || name === "wchar_t";
  const bits = Number(/^[iu](\d+)$/.exec(name)?.[1]);
  return { kind: "base", name, size, encoding, isCharacter, ...(bits > 0 && bits < 8 * size && { bits }) };
}

export class TypeReader {
  private readonly known = new Map<Entry, SourceType>();
  private depth = 0;

  /** `define` finds the definition of a structure that one unit only declares. */
  constructor(private readonly define: (declaration: Entry) => Entry | undefined) {}

  /** Of a variable, a member, or the result of a function. */
  typeOf(owner: Entry): SourceType {
    const holder = owner.holderOf(ATTRIBUTE.type);
    if (!holder) return VOID;
    const entry = holder.follow(ATTRIBUTE.type);
    return entry ? this.read(entry) : UNKNOWN;
  }

  read(entry: Entry): SourceType {
    if (!this.known.has(entry)) {
      if (this.depth === DEEPEST_TYPE) return UNKNOWN;
      this.known.set(entry, UNKNOWN);
      this.depth++;
      this.known.set(entry, { ...this.make(entry), language: languageOf(entry) });
      this.depth--;
    }
    return this.known.get(entry)!;
  }

  private make(entry: Entry): SourceType {
    const { tag } = entry;
    const inTypeUnit = entry.follow(ATTRIBUTE.signature);
    if (inTypeUnit) return this.read(inTypeUnit);
    const size = addressSizeOf(entry.unit);
    switch (tag) {
      case TAG.base:
        return baseType(entry);
      case TAG.pointer:
      case TAG.reference:
      case TAG.rvalueReference:
        return { kind: "pointer", name: entry.name, mark: MARKS[tag], size, target: this.typeOf(entry) };
      case TAG.unspecifiedType:
        return { kind: "pointer", name: entry.name, mark: "*", size, target: VOID };
      case TAG.memberPointer:
        return this.memberPointer(entry, size);
      case TAG.const:
      case TAG.volatile:
      case TAG.restrict:
      case TAG.atomic:
        return { kind: "qualified", qualifier: QUALIFIERS[tag], target: this.typeOf(entry) };
      case TAG.typedef:
        return { kind: "alias", name: qualifiedNameOf(entry) ?? "?", target: this.typeOf(entry) };
      case TAG.structure:
      case TAG.class:
      case TAG.union:
        return this.structure(entry, KEYWORDS[tag]);
      case TAG.array:
        return this.array(entry);
      case TAG.enumeration:
        return this.enumeration(entry);
      case TAG.subroutineType:
      case TAG.subprogram: {
        const params = within(entry, TAG.parameter).map((each) => this.typeOf(each));
        const isVariadic = within(entry, TAG.moreParameters).length > 0;
        return { kind: "function", result: this.typeOf(entry), params, isVariadic };
      }
      default:
        return UNKNOWN;
    }
  }

  /** An offset in the object, or for a method its pointer and what to add to `this`. */
  private memberPointer(entry: Entry, pointerSize: number): SourceType {
    const [target, owner] = [this.typeOf(entry), entry.follow(ATTRIBUTE.containingType)];
    const size = bare(target).kind === "function" ? 2 * pointerSize : pointerSize;
    const member = { owner: owner ? this.read(owner) : UNKNOWN, target };
    return { kind: "base", name: "<pointer to member>", size, encoding: "signed", member };
  }

  private array(entry: Entry): SourceType {
    const language = languageOf(entry);
    const type = within(entry, TAG.subrange).reduceRight<SourceType>((element, range) => {
      const isVariable = (range.form(ATTRIBUTE.count) ?? 0) >= 0x10 && range.form(ATTRIBUTE.count)! <= 0x15;
      if (isVariable) return { kind: "array", language, element, counter: range.follow(ATTRIBUTE.count) };
      const last = natural(range, ATTRIBUTE.upperBound);
      const count = natural(range, ATTRIBUTE.count) ?? (last === undefined ? last : last + 1);
      return { kind: "array", language, element, count };
    }, this.typeOf(entry));
    return type.kind === "array" ? { ...type, name: entry.name } : UNKNOWN;
  }

  private enumeration(entry: Entry): SourceType {
    const stored = bare(this.typeOf(entry));
    const given = within(entry, TAG.enumerator).map((each) => ({
      name: (languageOf(entry) === "c++" ? qualifiedNameOf(each) : each.name) ?? "?",
      value: each.constant(ATTRIBUTE.constValue) ?? 0n,
    }));
    const size = natural(entry, ATTRIBUTE.byteSize) ?? (stored.kind === "base" ? stored.size : 0);
    if (size === 0 || size > LARGEST_NUMBER) return { kind: "void", name: entry.name ?? "enum" };
    const hasSign = stored.kind === "base" ? isSigned(stored) : given.some(({ value }) => value < 0n);
    const fit = hasSign ? BigInt.asIntN : BigInt.asUintN;
    const enumerators = given.map(({ name, value }) => ({ name, value: fit(8 * size, value) }));
    return { kind: "enum", name: qualifiedNameOf(entry), size, isSigned: hasSign, enumerators };
  }

  private structure(entry: Entry, keyword: StructType["keyword"]): SourceType {
    let [isRead, known]: [boolean, Contents?] = [false];
    const read = (): Contents | undefined => {
      const definition = entry.has(ATTRIBUTE.declaration) ? this.define(entry) : entry;
      return definition && this.contents(definition);
    };
    const contents = (): Contents | undefined => {
      if (isRead) return known;
      // A damaged member may ask for the size of its own structure.
      isRead = true;
      return (known = read());
    };
    return { kind: "struct", keyword, name: qualifiedNameOf(entry), contents };
  }

  private contents(entry: Entry): Contents {
    const [variantPart] = within(entry, TAG.variantPart);
    // Zig puts its variables into the structure that stands for their file.
    const statics = languageOf(entry) === "c++" ? [TAG.variable] : [];
    return {
      size: natural(entry, ATTRIBUTE.byteSize) ?? 0,
      members: within(entry, TAG.inheritance, TAG.member, ...statics).map((each) => this.member(each)),
      variants: variantPart && this.variants(variantPart),
      typeArguments: within(entry, TAG.typeParameter).map((each) => this.typeOf(each)),
    };
  }

  private variants(part: Entry): Variants {
    const discriminant = part.follow(ATTRIBUTE.discriminant);
    const tag = discriminant && this.member(discriminant);
    const read = tag && isSigned(bare(tag.type)) ? "signedConstant" : "constant";
    const cases = within(part, TAG.variant).flatMap((variant) =>
      within(variant, TAG.member).map((each) => ({
        value: variant[read](ATTRIBUTE.discriminantValue),
        member: this.member(each),
      })),
    );
    return { tag, cases };
  }

  private member(entry: Entry): Member {
    const common = { name: entry.name, type: this.typeOf(entry), isBase: entry.tag === TAG.inheritance };
    if (entry.has(ATTRIBUTE.declaration)) return { ...common, offset: 0, declaration: entry };
    const location = entry.value(ATTRIBUTE.memberLocation);
    if (location instanceof Uint8Array) return { ...common, offset: location };
    const offset = natural(entry, ATTRIBUTE.memberLocation) ?? 0;
    const size = natural(entry, ATTRIBUTE.bitSize);
    if (!size || size > 8 * LARGEST_NUMBER) return { ...common, offset };
    // The older attribute counts from the top bit of the word that holds the field, and may be negative.
    const fromTop = entry.constant(ATTRIBUTE.bitOffset);
    const word = natural(entry, ATTRIBUTE.byteSize) ?? sizeOf(common.type);
    const first =
      fromTop === undefined
        ? (natural(entry, ATTRIBUTE.dataBitOffset) ?? 0)
        : 8 * (offset + word) - Number(BigInt.asIntN(32, fromTop)) - size;
    if (!(Number.isSafeInteger(first) && first >= 0)) return { ...common, type: UNKNOWN, offset };
    return { ...common, offset: Math.floor(first / 8), bits: { offset: first % 8, size } };
  }
}
