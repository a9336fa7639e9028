// What `emcc --emit-symbol-map` and `wasm-opt --symbolmap` write: a line `INDEX:NAME` for each function.
import type { WasmModule } from "../../wasm/module.js";
import type { NameMap } from "../../wasm/names.js";
import { MINIFIED_NAME } from "./found-names.js";

export const START_OF_MAP = /^\s*\d+:/;
const LINE = /^(\d+):(.*)$/;

/** Binaryen writes a byte that its own names cannot hold as `\28`. */
function unescaped(name: string): string {
  return name.replace(/(\\[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll("\\", ""), "hex").toString(),
  );
}

/** Nothing if the text is no symbol map. */
export function readSymbolMap(text: string): NameMap | undefined {
  const lines = text.trim().split(/[\r\n]+/);
  const entries = lines.map((line) => LINE.exec(line));
  if (!entries.every((entry) => entry !== null)) return undefined;
  return new Map(entries.map(([, index, name]) => [Number(index), unescaped(name)]));
}

/**
 * A map holds no mark of its build. But it lists every function, and most exports have the name of their function.
 * `publicNames` are what the glue calls the minified ones.
 */
export function fitsSymbolMap(
  names: NameMap,
  { functions, exports }: WasmModule,
  publicNames: ReadonlyMap<string, string>,
): boolean {
  if (names.size !== functions.length || functions.some((_, fid) => !names.has(fid))) return false;
  const listed = new Set(names.values());
  const comparable = exports.flatMap(({ kind, name, index }) => {
    const known = MINIFIED_NAME.test(name) ? publicNames.get(name) : name;
    return kind === "function" && known !== undefined && listed.has(known)
      ? [names.get(index) === known]
      : [];
  });
  return 2 * comparable.filter(Boolean).length >= comparable.length;
}

/** Binaryen numbers the functions that have no name. */
export const withoutNumbers = (names: NameMap): NameMap =>
  new Map([...names].filter(([, name]) => !/^(fimport\$)?\d*$/.test(name)));
