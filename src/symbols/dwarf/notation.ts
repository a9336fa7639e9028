// How values are written, as far as their types decide it: those of C and C++ as gdb prints them, and those of Rust and
// Zig as their own debug output does.
import { lastPart, type Language } from "./names.js";
import { declaration } from "./type-text.js";
import {
  bare,
  membersOf,
  type EnumType,
  type PointerType,
  type SourceType,
  type StructType,
} from "./types.js";

/** Of an array or a string. */
export const MOST_ELEMENTS = 200;
/** A longer run of one element is counted. */
export const MOST_REPEATS = 10;
/** Of values within values. */
export const DEEPEST = 20;
/** How many values to show at most, all parts counted. */
export const BUDGET = 5000;
export const OPTIMIZED_OUT = "<optimized out>";

export interface Notation {
  readonly language?: Language;
  /** The name of a Rust struct or variant, or of the type of an object. */
  readonly title?: string;
  /** Absent from an array. An empty one belongs to a member without a name. */
  readonly names?: readonly string[];
  /** Whether it is a map or a set of Rust, whose items stand in braces. */
  readonly isUnindexed?: boolean;
}

export function notationOf(type: StructType & SourceType): Notation {
  const { language } = type;
  const names = membersOf(type).map(({ name = "", type, isBase, declaration: isStatic }) => {
    if (isBase) return `<${declaration(type)}>`;
    return isStatic ? `static ${name}` : language === "rust" ? name.replace(/^__(?=\d+$)/, "") : name;
  });
  const isTitled = language === "rust" && !type.name?.startsWith("(");
  const title = isTitled ? lastPart(type.name ?? "").replace(/<.*/s, "") : undefined;
  return { language, title, names };
}

export function compositeText(
  { language, names, title = "", isUnindexed }: Notation,
  items: readonly string[],
): string {
  const list = (label: (name: string) => string): string =>
    items.map((text, at) => (names?.[at] ? label(names[at]) : "") + text).join(", ");
  if (language === "rust") {
    if (!names) return isUnindexed ? `{${items.join(", ")}}` : `[${items.join(", ")}]`;
    if (items.length === 0 && title) return title;
    return (names[0] ?? "0") === "0"
      ? `${title}(${items.join(", ")})`
      : `${title} { ${list((name) => `${name}: `)} }`;
  }
  if (language === "zig")
    return `${names ? "." : ""}{${items.length > 0 ? ` ${list((name) => `.${name} = `)} ` : ""}}`;
  const isEmpty = language && names?.every((name) => name.startsWith("<"));
  const inside = [list((name) => `${name} = `), isEmpty && "<No data fields>"].filter(Boolean).join(", ");
  return `${title && `${title} `}{${inside}}`;
}

/** Of an entry of a map. */
export const entryText = ({ language }: Notation, key: string, value: string): string =>
  language === "rust" ? `${key}: ${value}` : `[${key}] = ${value}`;

/** Whether a value between the enumerators is written as a set of them. */
export const areFlags = ({ enumerators, language }: EnumType & SourceType): boolean =>
  language !== "zig" &&
  language !== "rust" &&
  enumerators.every(({ value }) => value >= 0n && (value & (value - 1n)) === 0n);

export function enumText(type: EnumType & SourceType, value: bigint): string {
  const { enumerators, language } = type;
  const exact = enumerators.find((each) => each.value === value)?.name;
  if (exact && language === "zig") return exact.startsWith("error.") ? exact : `.${exact}`;
  if (exact) return language === "rust" ? lastPart(exact) : exact;
  if (!areFlags(type) || value <= 0n) return String(value);
  const set = enumerators.filter((each) => each.value & value);
  const rest = set.reduce((left, each) => left & ~each.value, value);
  return `(${[...set.map((each) => each.name), ...(rest ? [`unknown: 0x${rest.toString(16)}`] : [])].join(" | ")})`;
}

/** A reference of Rust, or a smart pointer, is written as what it leads to. */
export const isOwning = ({ language, name = "" }: PointerType & SourceType): boolean =>
  language === "rust"
    ? /^(&|alloc::(boxed::Box|rc::Rc|sync::Arc)<)/.test(name)
    : /^std::\w+::(unique|shared)_ptr</.test(name);

/** A pointer to plain `char` is written without its type. */
export function isPlainText(type: SourceType): boolean {
  const pointer = bare(type);
  if (type.kind === "alias" || pointer.kind !== "pointer") return false;
  const target = pointer.target.kind === "qualified" ? pointer.target.target : pointer.target;
  return target.kind === "base" && target.name === "char";
}
