// The file of `instr --source-map`: output.wasm.map.
import { basename, dirname, relative, resolve, sep } from "node:path";
import type { OutputFile } from "../../files/output-file.js";
import { ownPathsUnder } from "../../report/source-paths.js";
import { withSourcePaths } from "../../symbols/lines/source-map.js";

/** A browser looks for sources from the map's place, so the user's own are named from there. */
export function outputMapFile(modulePath: string, text: string): OutputFile {
  const ownPath = ownPathsUnder(".");
  const locate = (file: string): string =>
    ownPath(file) ? relative(dirname(modulePath), resolve(file)).replaceAll(sep, "/") : file;
  return { path: `${modulePath}.map`, content: withSourcePaths(text, locate) };
}

export const outputMapUrl = (modulePath: string): string => `${encodeURIComponent(basename(modulePath))}.map`;
