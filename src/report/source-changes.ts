// Whether a source file still has the text that its module was built from. If not, its lines mean other code.
import { modifiedAt, SAME_BUILD_MS } from "../symbols/file-times.js";
import type { ModuleDetails } from "./context.js";
import type { ReportModule } from "./modules.js";
import { sha256 } from "../wasm/digest.js";

/** In place of the hash of a file that had changed when the report was made. */
export const CHANGED = "";

export interface SourceAccess {
  /** Gives the text of a source file, for the page. */
  readonly readSource?: (file: string) => string | undefined;
  /** When that file last changed, as `mtimeMs`. One that is newer than its module's file is not shaded. */
  readonly sourceTime?: (file: string) => number | undefined;
}

const hashOf = (text: string): string =>
  sha256(text.replaceAll("\r\n", "\n").trimEnd()).toString("hex").slice(0, 16);

/** `embedded` gives the text that the module's source map holds, which is that of the build. */
export function sourceDetails(
  { sources, builtBefore, path }: ReportModule,
  { readSource, sourceTime }: SourceAccess,
  embedded: (file: string) => string | undefined,
): Pick<ModuleDetails, "readSource" | "builtHash" | "hasChanged"> {
  const saved = new Map(sources);
  const built = (path === undefined ? undefined : modifiedAt(path)) ?? builtBefore ?? Infinity;
  const read = (file: string): string | undefined => embedded(file) ?? readSource?.(file);
  const currentHash = (file: string): string | undefined => {
    const text = read(file);
    return text && hashOf(text);
  };
  const isNewer = (file: string): boolean =>
    embedded(file) === undefined && (sourceTime?.(file) ?? 0) > built + SAME_BUILD_MS;
  const builtHash = (file: string): string | undefined =>
    saved.get(file) ?? (isNewer(file) ? CHANGED : currentHash(file));
  return {
    readSource: read,
    builtHash,
    hasChanged: (file) => embedded(file) === undefined && builtHash(file) !== currentHash(file),
  };
}
