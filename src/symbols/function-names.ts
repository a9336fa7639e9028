// The names that a function is sure to have: in the module, and in the debug file that was joined to it.
import { groupBy } from "../state/grouping.js";
import type { WasmModule } from "../wasm/module.js";
import { readNames, type NameMap } from "../wasm/names.js";
import { memoised } from "./memoised.js";
import { glueNamesOf } from "./names/found-names.js";

export type Side = "import" | "export";

/** A script may ask at every instruction, so the module is searched once. */
class NameIndex {
  readonly exports: ReadonlyMap<number, readonly { readonly name: string }[]>;
  /** Those of the module's own name section. */
  readonly own: NameMap;
  readonly glue: Readonly<Record<Side, ReadonlyMap<string, string>>>;
  private repeated?: Set<string>;

  constructor(private readonly module: WasmModule) {
    const functions = module.exports.filter(({ kind }) => kind === "function");
    const { imports, exports } = glueNamesOf(module);
    this.exports = groupBy(functions, ({ index }) => index);
    this.own = readNames(module.custom.find(({ name }) => name === "name")?.payload).functions;
    this.glue = { import: new Map(imports), export: new Map(exports) };
  }

  /** Whether several functions with code have this name. */
  isRepeated(name: string): boolean {
    if (!this.repeated) {
      const { imported, bodies } = this.module;
      const names = bodies.map((_, position) =>
        displayName(this.module, imported.function.length + position),
      );
      const seen = new Set<string>();
      this.repeated = new Set(names.filter((each) => seen.size === seen.add(each).size));
    }
    return this.repeated.has(name);
  }
}

const indexOf = memoised((module: WasmModule) => new NameIndex(module), new WeakMap());

/** The import's, or the first export's. */
const outerName = (module: WasmModule, fid: number): string | undefined =>
  module.imported.function[fid]?.name ?? indexOf(module).exports.get(fid)?.[0].name;

/** From the name section or the debug file, else the import or export. */
export const givenName = (module: WasmModule, fid: number): string | undefined =>
  module.names.functions.get(fid) || outerName(module, fid);

/** The name for people, which every function has. */
export const displayName = (module: WasmModule, fid: number): string => givenName(module, fid) ?? `#${fid}`;

/** As `displayName`, from the module alone: `V` or `#1537`. */
export const rawName = (module: WasmModule, fid: number): string =>
  indexOf(module).own.get(fid) || (outerName(module, fid) ?? `#${fid}`);

/** As `displayName`, with the index where functions share that, as static ones of two files may: `helper #12`. */
export function distinctName(module: WasmModule, fid: number): string {
  const name = displayName(module, fid);
  return fid >= module.imported.function.length && indexOf(module).isRepeated(name)
    ? `${name} #${fid}`
    : name;
}

/** Undoes what `distinctName` adds. */
export const withoutIndex = (name: string): string => name.replace(/ #\d+$/, "");

/** What the glue calls an import or export, or else its own name. */
export const publicName = (module: WasmModule, side: Side, name: string): string =>
  indexOf(module).glue[side].get(name) ?? name;

/** Every name by which a user may mean the function. */
export function knownNamesOf(module: WasmModule, fid: number): string[] {
  const outer = (side: Side, items: readonly { name: string }[]): string[] =>
    items.flatMap(({ name }) => [publicName(module, side, name), name]);
  return [
    ...new Set([
      displayName(module, fid),
      distinctName(module, fid),
      rawName(module, fid),
      ...outer("import", module.imported.function.slice(fid, fid + 1)),
      ...outer("export", indexOf(module).exports.get(fid) ?? []),
      `#${fid}`,
    ]),
  ];
}
