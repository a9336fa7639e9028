// A module can name any path, and what is read there lands in reports and recordings that may be shared.
// So a file that a module names is read only from the folders that the user works in.
import { realpathSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { orNothing } from "../diagnostics/or-nothing.js";

/** With all links followed, so that one cannot lend its name or its place to another file. None if it is missing. */
export function realPath(path: string): string[] {
  return orNothing(() => [realpathSync(path)]) ?? [];
}

/** For real paths. A part that starts with a dot leads out of a root, or into a hidden folder. */
export function isPlainlyUnder(roots: readonly string[], path: string): boolean {
  return roots
    .map((root) => relative(root, path))
    .some((inside) => !isAbsolute(inside) && !inside.split(sep).some((part) => part.startsWith(".")));
}
