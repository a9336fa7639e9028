// The source text for an HTML report: only what looks like source code, in a folder that the user works in.
import { resolve } from "node:path";
import { orNothing } from "../diagnostics/or-nothing.js";
import { modifiedAt } from "../symbols/file-times.js";
import { isPlainlyUnder, realPath } from "../symbols/readable-folders.js";
import { hasSourceExtension, readInput, sourceOf, statOf } from "./input-file.js";

const LARGEST_FILE = 4 * 1024 * 1024;

export interface SourceFiles {
  readonly read: (file: string) => string | undefined;
  readonly timeOf: (file: string) => number | undefined;
  /** The source files that exist, but under none of the roots. */
  readonly outside: ReadonlySet<string>;
}

function isSourceFile(path: string): boolean {
  const stats = statOf(path);
  return hasSourceExtension(path) && !!stats?.isFile() && stats.size <= LARGEST_FILE;
}

function readText(path: string): string | undefined {
  const text = orNothing(() => sourceOf(readInput(path)).text);
  return text?.includes("\0") ? undefined : text;
}

export function sourceFilesUnder(folders: readonly string[]): SourceFiles {
  const roots = folders.flatMap(realPath);
  const outside = new Set<string>();
  const find = (file: string): string | undefined => {
    // On Windows, merely looking at such a path contacts the machine that it names.
    if (/^[\\/]{2}/.test(file)) return undefined;
    const found = roots.flatMap((root) => realPath(resolve(root, file))).filter(isSourceFile);
    const allowed = found.find((path) => isPlainlyUnder(roots, path));
    if (!allowed && found.length > 0) outside.add(found[0]);
    return allowed;
  };
  const ofFound =
    <T>(ask: (path: string) => T) =>
    (file: string): T | undefined => {
      const path = find(file);
      return path === undefined ? undefined : ask(path);
    };
  return { read: ofFound(readText), timeOf: ofFound(modifiedAt), outside };
}
