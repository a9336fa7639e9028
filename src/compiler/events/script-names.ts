// What scripts call a function. They see the names that were found for a stripped module, such as `sqlite3_step`. One that
// was written for the module's own names, `V` or `#1537`, works as well.
import { entryOf } from "../../state/grouping.js";
import {
  displayName,
  distinctName,
  publicName,
  rawName,
  withoutIndex,
  type Side,
} from "../../symbols/function-names.js";
import { glueNamesOf } from "../../symbols/names/found-names.js";
import type { WasmModule } from "../../wasm/module.js";

const RAW_NAME = /^(#\d+|[\w$]{1,2})$/;

/** The part of an `Application` that decides it. */
interface Naming {
  readonly module: WasmModule;
  readonly mentioned?: ReadonlySet<string>;
}

/** A script that spells out a plainer name gets that one, since it may compare it at run time or look it up in a map. */
const chosen = ({ mentioned }: Naming, best: string, ...plainer: string[]): string =>
  plainer.find((name) => mentioned?.has(name)) ?? best;

const namesOf = (module: WasmModule, fid: number): [string, ...string[]] => [
  distinctName(module, fid),
  rawName(module, fid),
  displayName(module, fid),
];

export const nameInScripts = (app: Naming, fid: number): string => chosen(app, ...namesOf(app.module, fid));

export const outerNameInScripts = (app: Naming, side: Side, name: string): string =>
  chosen(app, publicName(app.module, side, name), name);

/** For each name, the others of its function. */
function findSynonyms(module: WasmModule): Map<string, string[]> {
  const { imports, exports } = glueNamesOf(module);
  const synonyms = new Map<string, string[]>();
  const join = (left: string, right: string): void => {
    if (left === right) return;
    entryOf(synonyms, left, () => []).push(right);
    entryOf(synonyms, right, () => []).push(left);
  };
  for (const [minified, name] of [...imports, ...exports]) join(minified, name);
  for (const fid of module.functions.keys()) {
    const [distinct, raw, plain] = namesOf(module, fid);
    join(distinct, plain);
    if (raw !== plain) join(distinct, raw);
    // Not the reverse: `helper` is not only `#5`.
    if (distinct !== plain && raw !== plain) synonyms.get(raw)!.push(plain);
  }
  return synonyms;
}

/** What a pattern is tried on besides the text: the name without its index, or the one that was found for it. */
export function fullNameOf(app: Naming, text: string): string {
  const [, found = text] = app.mentioned?.has(text) && RAW_NAME.test(text) ? synonymsOf(app, text) : [];
  return synonymsOf(app, found).includes(withoutIndex(found)) ? withoutIndex(found) : found;
}

const known = new WeakMap<WasmModule, Map<string, string[]>>();

/** The text, and if it is a function's name, the other names of that function. At match time they are all equal. */
export function synonymsOf<T>({ module }: Naming, text: T): (T | string)[] {
  if (typeof text !== "string") return [text];
  return [text, ...(entryOf(known, module, () => findSynonyms(module)).get(text) ?? [])];
}
