// Binaryen's writer regroups a function's locals by type. Each named local goes through it with its old index for a
// name, which tells where its real name belongs.
import type { WasmModule } from "../../wasm/module.js";
import { encodedNamesOf, encodeNameMap, encodeSubsection, readNameMap } from "../../wasm/names.js";
import { Reader } from "../../wasm/reader.js";
import type { Code } from "../../wasm/scan.js";

const tagOf = (local: number): string => `local${local}`;

/** The subsection of local names for Binaryen to read. */
export function tagLocals(app: WasmModule, loaded: readonly Code[]): Uint8Array {
  const named = encodedNamesOf(app.names, "locals");
  const tagged = loaded
    .filter(({ fid }) => named.has(fid))
    .map(({ fid, localCount }) => {
      const locals = [...readNameMap(new Reader(named.get(fid)!)).keys()].filter(
        (local) => local < localCount,
      );
      return [fid, encodeNameMap(locals.map((local) => [local, tagOf(local)]))] as const;
    });
  return encodeSubsection(tagged);
}

/** One function's `names` at the indices where Binaryen has written its `tags`. Both are encoded. */
export function followTags(names: Uint8Array, tags: Uint8Array = encodeNameMap([])): Uint8Array {
  const byTag = new Map([...readNameMap(new Reader(names))].map(([local, name]) => [tagOf(local), name]));
  const found = [...readNameMap(new Reader(tags))].filter(([, tag]) => byTag.has(tag));
  return encodeNameMap(found.map(([local, tag]) => [local, byTag.get(tag)!]));
}
