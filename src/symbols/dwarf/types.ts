// The types of a program's source.
import type { Entry } from "../lines/debug-info.js";
import type { Language } from "./names.js";

export interface BaseType {
  readonly kind: "base";
  readonly name: string;
  readonly size: number;
  readonly encoding: "signed" | "unsigned" | "float" | "boolean" | "complex" | "vector";
  readonly isCharacter?: boolean;
  /** Of an integer that does not fill its bytes. */
  readonly bits?: number;
  /** Of a pointer to a member in C++: the class, and the type of the member. */
  readonly member?: { readonly owner: SourceType; readonly target: SourceType };
}

export interface PointerType {
  readonly kind: "pointer";
  readonly name?: string;
  readonly mark: "*" | "&" | "&&";
  readonly size: number;
  readonly target: SourceType;
}

export interface ArrayType {
  readonly kind: "array";
  readonly name?: string;
  readonly element: SourceType;
  readonly count?: number;
  /** The variable that holds the count, where only a run can tell it. */
  readonly counter?: Entry;
  /** Whether its bytes are a string of exactly this length. */
  readonly isText?: boolean;
}

export interface Member {
  readonly name?: string;
  readonly type: SourceType;
  /** In bytes, or for a virtual base the expression that finds it. */
  readonly offset: number | Uint8Array;
  /** Counted from `offset`. */
  readonly bits?: { readonly offset: number; readonly size: number };
  readonly isBase?: boolean;
  /** The declaration of a static member. */
  readonly declaration?: Entry;
}

/** The alternatives of a Rust enum. The one without a value holds for all other values of the tag. */
export interface Variants {
  readonly tag?: Member;
  readonly cases: readonly { readonly value?: bigint; readonly member: Member }[];
}

export interface Contents {
  readonly size: number;
  readonly members: readonly Member[];
  readonly variants?: Variants;
  readonly typeArguments: readonly SourceType[];
}

export interface StructType {
  readonly kind: "struct";
  readonly keyword: "struct" | "class" | "union";
  readonly name?: string;
  /** Undefined if the program only declares it. */
  contents(): Contents | undefined;
}

export interface EnumType {
  readonly kind: "enum";
  readonly name?: string;
  readonly size: number;
  readonly isSigned: boolean;
  readonly enumerators: readonly { readonly name: string; readonly value: bigint }[];
}

interface FunctionType {
  readonly kind: "function";
  readonly result: SourceType;
  readonly params: readonly SourceType[];
  readonly isVariadic: boolean;
}

/** One without a language is Wasm's own, or one that an expression has made. */
export type SourceType = { readonly language?: Language } & (
  | BaseType
  | PointerType
  | ArrayType
  | StructType
  | EnumType
  | FunctionType
  | { readonly kind: "void"; readonly name: string }
  | { readonly kind: "alias"; readonly name: string; readonly target: SourceType }
  | { readonly kind: "qualified"; readonly qualifier: string; readonly target: SourceType }
);

export type BareType = Exclude<SourceType, { kind: "alias" | "qualified" }>;

export const VOID: SourceType = { kind: "void", name: "void" };
/** Of an optional that holds nothing. */
export const NULL: SourceType = { kind: "void", name: "null" };

export function pointerType(target: SourceType, size: number): SourceType {
  return { kind: "pointer", mark: "*", size, target, language: target.language };
}

/** Without its typedefs and qualifiers. */
export function bare(type: SourceType): BareType {
  while (type.kind === "alias" || type.kind === "qualified") type = type.target;
  return type;
}

export function sizeOf(given: SourceType): number {
  const type = bare(given);
  if (type.kind === "array") return (type.count ?? 0) * sizeOf(type.element);
  if (type.kind === "struct") return type.contents()?.size ?? 0;
  return "size" in type ? type.size : 0;
}

export const isFloat = (type: BareType): type is BareType & BaseType & { encoding: "float" } =>
  type.kind === "base" && type.encoding === "float";

export const isSigned = (type: BareType): boolean =>
  type.kind === "enum" ? type.isSigned : type.kind === "base" && type.encoding === "signed";

export const isInteger = (type: BareType): boolean =>
  type.kind === "enum" || (type.kind === "base" && ["signed", "unsigned", "boolean"].includes(type.encoding));

export const isScalar = (type: BareType): boolean =>
  isInteger(type) || isFloat(type) || type.kind === "pointer";

export function membersOf(given: SourceType): readonly Member[] {
  const type = bare(given);
  return (type.kind === "struct" && type.contents()?.members) || [];
}

/** The way to a member, also through base classes and members without a name. */
export function pathTo(
  type: SourceType,
  isWanted: (member: Member) => boolean,
  seen = new Set<SourceType>(),
): Member[] | undefined {
  if (seen.has(type)) return undefined;
  const own = membersOf(type).find(isWanted);
  if (own) return [own];
  seen.add(type);
  for (const member of membersOf(type)) {
    const rest = member.name === undefined ? pathTo(member.type, isWanted, seen) : undefined;
    if (rest) return [member, ...rest];
  }
  return undefined;
}

/** Rust calls the items of a tuple `__0` and so on. */
export const pathToName = (type: SourceType, name: string): Member[] | undefined =>
  pathTo(type, (member) => member.name === name || member.name === `__${name}`);

const PREFIXES: Partial<Record<string, string>> = { wchar_t: "L", char16_t: "u", char32_t: "U" };

export interface CharacterType {
  readonly size: number;
  readonly prefix: string;
}

/** A pointer to such a type, or an array of it, is a C string. */
export function characterType(given: SourceType): CharacterType | undefined {
  // In C, the wide ones are typedefs.
  let named = given;
  while ((named.kind === "alias" && !PREFIXES[named.name]) || named.kind === "qualified")
    named = named.target;
  const [type, prefix] = [bare(given), PREFIXES[("name" in named && named.name) || ""]];
  if (type.kind !== "base" || !(type.isCharacter || typeof prefix === "string")) return undefined;
  return { size: type.size, prefix: typeof prefix === "string" ? prefix : "" };
}
