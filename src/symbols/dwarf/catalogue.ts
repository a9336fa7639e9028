// The names that a program declares outside its functions. A unit is read when a search comes to it.
import { entryOf } from "../../state/grouping.js";
import type { Entry, Unit } from "../lines/debug-info.js";
import { memoised } from "../memoised.js";
import { ATTRIBUTE, TAG } from "./constants.js";
import { unitsNaming } from "./name-search.js";
import { ANONYMOUS, lastPart, qualifiedNameOf, qualifiersOf } from "./names.js";
import { sourceUnitOf } from "./scopes.js";
import { TypeReader } from "./type-reader.js";
import { isStatic } from "./variables.js";

export type Category = "variable" | "type" | "enumerator";
type Names = Record<Category, Map<string, Entry[]>>;

const TYPES: readonly number[] = [
  TAG.base,
  TAG.typedef,
  TAG.structure,
  TAG.class,
  TAG.union,
  TAG.enumeration,
];
const BODIES: readonly number[] = [TAG.subprogram, TAG.block, TAG.inlinedCall];

function categoryOf(entry: Entry): Category | undefined {
  const { tag } = entry;
  if (tag === TAG.enumerator) return "enumerator";
  if (TYPES.includes(tag)) return "type";
  if (tag === TAG.member) return entry.has(ATTRIBUTE.constValue) ? "variable" : undefined;
  if (tag !== TAG.variable) return undefined;
  if (BODIES.includes(entry.parent!.tag)) return isStatic(entry) ? "variable" : undefined;
  return !entry.has(ATTRIBUTE.declaration) || entry.has(ATTRIBUTE.constValue) ? "variable" : undefined;
}

/** Zig's names of types hold their file's. */
const keyOf = (name: string): string => lastPart(name).replace(/^[\w.]+\.(?=\w+$)/, "");

export class Catalogue {
  readonly types = new TypeReader((declaration) => this.definitionOf(declaration));

  private readonly naming = memoised((key: string) => unitsNaming(this.units, key));

  /** `home` gives the unit that most likely holds the user's own names. */
  constructor(
    private readonly units: readonly Unit[],
    private readonly home: () => Unit | undefined,
  ) {}

  private *searchOrder(key: string, first?: Unit): Generator<Unit> {
    if (first) yield first;
    const home = this.home();
    if (home && home !== first) yield home;
    yield* this.naming(key).filter((unit) => unit !== first && unit !== home);
  }

  readonly namesIn = memoised((unit: Unit): Names => {
    const names: Names = { variable: new Map(), type: new Map(), enumerator: new Map() };
    for (const entry of unit.entries().values()) {
      const category = categoryOf(entry);
      const name = category && entry.name;
      if (name) entryOf(names[category], keyOf(name), () => []).push(entry);
    }
    return names;
  });

  /**
   * What a name, or the end of a qualified one, means in the function `from`: first what its unit has, and there
   * what its own namespaces have. A variable that the function could not name comes last.
   */
  find(
    category: Category,
    name: string,
    from?: Entry,
    accepts?: (entry: Entry) => boolean,
  ): Entry | undefined {
    const fits = (entry: Entry): boolean => {
      const full = `::${qualifiedNameOf(entry)}`;
      const fitsName = name.startsWith("::")
        ? full === name
        : !name.includes("::") || full.endsWith(`::${name}`);
      return fitsName && accepts?.(entry) !== false;
    };
    const namespacesOf = (entry: Entry): string[] => qualifiersOf(entry).filter((part) => part !== ANONYMOUS);
    const [around, ownUnit] = from ? [namespacesOf(from), sourceUnitOf(from)] : [[], this.home()];
    const isOfOtherFunction = (entry: Entry): boolean =>
      BODIES.includes(entry.parent!.tag) && entry.parent !== from;
    const rank = (entry: Entry): number => {
      if (isOfOtherFunction(entry)) return -2;
      const own = namespacesOf(entry);
      return own.every((part, at) => part === around[at]) ? own.length : -1;
    };
    const isSure = (entry: Entry): boolean =>
      category === "variable"
        ? rank(entry) >= 0 && (entry.unit === ownUnit || entry.holderOf(ATTRIBUTE.external) !== undefined)
        : !isOfOtherFunction(entry) && !entry.has(ATTRIBUTE.declaration);

    let second: Entry | undefined;
    for (const unit of this.searchOrder(keyOf(name), ownUnit)) {
      const found = (this.namesIn(unit)[category].get(keyOf(name)) ?? []).filter(fits);
      const [best] = found.sort((left, right) => rank(right) - rank(left));
      if (best && isSure(best)) return best;
      // What a function of another unit keeps to itself is never meant.
      if (best && (category !== "variable" || unit === ownUnit || !isOfOtherFunction(best))) second ??= best;
    }
    return second;
  }

  private definitionOf(declaration: Entry): Entry | undefined {
    const isDefinition = (entry: Entry): boolean =>
      entry.tag !== TAG.typedef && !entry.has(ATTRIBUTE.declaration);
    return this.find("type", `::${qualifiedNameOf(declaration)}`, declaration, isDefinition);
  }
}
