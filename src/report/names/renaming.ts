// Finds the places in rows that name a function, and writes other names there.
import type { Row, Value } from "../../state/row.js";
import { parseType, type ValueType } from "../../state/type-text.js";
import { leafValue, leavesOf, type Leaf, type MapValue } from "../../state/values.js";
import { memoised } from "../../symbols/memoised.js";
import { MINIFIED_NAME } from "../../symbols/names/found-names.js";
import { frameText, parseFrame } from "../../symbols/source-frames.js";
import { isAtBoundary, isPerSite } from "../context.js";
import { mapOf } from "../sum.js";
import type { KnownFunction, KnownFunctions } from "./known-functions.js";

/** As `(host)` in the report of `calls`. */
const PLACEHOLDER = /^\(.*\)$/;

/** A part of a variable's value, or of the keys of its map. */
interface Column extends Leaf {
  readonly texts: ReadonlySet<string>;
}

const isText = (type: ValueType): boolean => type.kind === "scalar" && type.name === "str";

const holdsText = ({ type }: Row): boolean => /st(r|ack)/.test(type);

export const mayNameFunction = (row: Row): boolean => isPerSite(row) || holdsText(row);

function withLeaf(value: Value, [index, ...path]: readonly number[], change: (leaf: Value) => Value): Value {
  if (index === undefined) return change(value);
  return (value as Value[]).with(index, withLeaf((value as Value[])[index], path, change));
}

/** The rows of one module. */
export class Mentions {
  /** The functions that the rows name, by their index. */
  readonly functions = new Map<number, KnownFunction>();
  private readonly columns = new Map<Row, Column[]>();
  /** A frame of `line_stack` has its line after the name. */
  private readonly functionIn = memoised(
    (text: string) => this.known.named(text) ?? this.known.named(parseFrame(text).name),
  );

  constructor(
    rows: readonly Row[],
    private readonly known: KnownFunctions,
  ) {
    for (const row of rows) {
      const columns = holdsText(row) ? this.columnsOf(row) : [];
      if (columns.length > 0) this.columns.set(row, columns);
      for (const { texts } of columns) for (const text of texts) this.note(this.functionIn(text));
      this.note(this.functionAt(row));
    }
  }

  private note(each: KnownFunction | undefined): void {
    if (each) this.functions.set(each.fid, each);
  }

  /** A row at the boundary has the name of an import or export, and a function may have several of those. */
  private functionAt(row: Row): KnownFunction | undefined {
    const known = isPerSite(row) ? this.known.at(row.fid!) : undefined;
    const isOther =
      known && isAtBoundary(row) && ![known.name, known.raw, `#${known.fid}`].includes(row.fname);
    return isOther ? undefined : known;
  }

  /**
   * The frames of a stack are functions. Texts are taken for that only if each one names a function, and they are not
   * all so short that this may be chance.
   */
  private columnsOf(row: Row): Column[] {
    const type = parseType(row.type);
    const values = type.kind === "map" ? [...(row.value as MapValue).keys()] : [row.value];
    return leavesOf(type.kind === "map" ? type.key : type).flatMap((leaf) => {
      if (leaf.type.kind !== "stack" && !isText(leaf.type)) return [];
      const texts = new Set<string>();
      for (const value of values)
        for (const text of [leafValue(value, leaf)].flat()) texts.add(text as string);
      const names = isText(leaf.type) ? [...texts].filter((text) => !PLACEHOLDER.test(text)) : undefined;
      const areNames = (all: string[]): boolean =>
        all.every((text) => this.known.named(text)) && all.some((text) => !MINIFIED_NAME.test(text));
      return !names || areNames(names) ? [{ ...leaf, texts }] : [];
    });
  }

  /** Gives the row itself if nothing changes. */
  rename(row: Row, nameOf: (each: KnownFunction) => string): Row {
    const site = this.functionAt(row);
    const fname = site && nameOf(site);
    const columns = this.columns.get(row);
    if (fname !== undefined && fname !== row.fname) row = { ...row, fname };
    const changes = columns?.flatMap(({ path, texts }) => {
      const renamed = new Map([...texts].map((text) => [text, this.renameText(text, nameOf)]));
      const change = (leaf: Value): Value =>
        typeof leaf === "string" ? renamed.get(leaf)! : (leaf as string[]).map((text) => renamed.get(text)!);
      return [...renamed].some(([text, name]) => text !== name) ? [{ path, change }] : [];
    });
    if (!changes?.length) return row;
    const changed = (value: Value): Value =>
      changes.reduce((each, { path, change }) => withLeaf(each, path, change), value);
    const type = parseType(row.type);
    if (type.kind !== "map") return { ...row, value: changed(row.value) };
    const entries = [...(row.value as MapValue)].map(([key, value]) => [changed(key), value] as const);
    return { ...row, value: mapOf(entries, type) };
  }

  private renameText(text: string, nameOf: (each: KnownFunction) => string): string {
    const each = this.functionIn(text);
    if (!each) return text;
    const frame = this.known.named(text) ? { name: text } : parseFrame(text);
    return frameText({ ...frame, name: nameOf(each) });
  }
}
