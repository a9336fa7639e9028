// What entries are called in their source.
import type { Entry, Unit } from "../lines/debug-info.js";
import { memoised } from "../memoised.js";
import { ATTRIBUTE, TAG } from "./constants.js";

export type Language = "c" | "c++" | "rust" | "zig";

export const ANONYMOUS = "(anonymous namespace)";

const [RUST, ZIG] = [0x1c, 0x27];
const CPP = [0x04, 0x11, 0x19, 0x1a, 0x21, 0x2a, 0x2b];
const QUALIFYING: readonly number[] = [TAG.namespace, TAG.structure, TAG.class, TAG.union, TAG.enumeration];

const languageOfUnit = memoised(({ root }: Unit): Language => {
  const code = root.number(ATTRIBUTE.language) ?? 0;
  // Through LLVM, Zig says that it is C.
  if (code === ZIG || root.string(ATTRIBUTE.producer)?.startsWith("zig ")) return "zig";
  return code === RUST ? "rust" : CPP.includes(code) ? "c++" : "c";
}, new WeakMap());

/** Any other language counts as C. */
export const languageOf = ({ unit }: Entry): Language => languageOfUnit(unit);

/** The namespaces and types around the entry that declares it, outermost first. */
export function qualifiersOf(entry: Entry): string[] {
  const language = languageOf(entry);
  if (language === "c" || language === "zig") return [];
  const parts: string[] = [];
  let outer = (entry.holderOf(ATTRIBUTE.name) ?? entry).parent;
  for (; outer && QUALIFYING.includes(outer.tag); outer = outer.parent) {
    const isOpen = outer.tag === TAG.enumeration && !outer.has(ATTRIBUTE.enumClass);
    if (!isOpen) parts.unshift(outer.name ?? (outer.tag === TAG.namespace ? ANONYMOUS : "{...}"));
  }
  return parts;
}

export function qualifiedNameOf(entry: Entry): string | undefined {
  const { name } = entry;
  return name && [...qualifiersOf(entry), name].join("::");
}

/** Of `a::b<c::d>`, that is `b<c::d>`. */
export function lastPart(name: string): string {
  let [depth, start] = [0, 0];
  for (let at = 0; at < name.length; at++) {
    depth += Number(name[at] === "<") - Number(name[at] === ">");
    if (depth === 0 && name.startsWith("::", at)) start = at + 2;
  }
  return name.slice(start);
}
