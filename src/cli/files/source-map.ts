import { dirname, join } from "node:path";
import { hasWasmMagic } from "../../wasm/input.js";
import { sourceMapUrl } from "../../symbols/lines/source-map.js";
import { MalformedError } from "../../wasm/reader.js";
import { Sections } from "../../wasm/sections.js";
import { readInput, sourceOf, statOf, type InputFile } from "./input-file.js";

/** A scheme, a drive, or the root of this machine or another. */
const NOT_RELATIVE = /^([a-z][a-z\d+.-]*:|[\\/])/i;

function linkedPath(bytes: Uint8Array): string | undefined {
  try {
    const url = hasWasmMagic(bytes) ? sourceMapUrl(new Sections(bytes)) : undefined;
    return url && decodeURIComponent(url.replace(/[?#].*/s, ""));
  } catch (error) {
    // Whoever reads the module next says what is wrong with it.
    if (error instanceof MalformedError || error instanceof URIError) return undefined;
    throw error;
  }
}

/** The text of the module's source map, if it names a file by a path relative to itself. */
export function readSourceMap(app: InputFile): string | undefined {
  const linked = linkedPath(app.bytes);
  if (!linked || NOT_RELATIVE.test(linked)) return undefined;
  const path = join(dirname(app.path), linked);
  return statOf(path)?.isFile() ? sourceOf(readInput(path)).text : undefined;
}
