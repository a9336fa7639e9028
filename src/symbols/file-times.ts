import { statSync } from "node:fs";
import { orNothing } from "../diagnostics/or-nothing.js";

/** One build, or one checkout, writes its files a moment apart and in any order. */
export const SAME_BUILD_MS = 2000;

/** Undefined for a pipe, and for whatever keeps the path from being looked at. */
export function modifiedAt(path: string): number | undefined {
  const stats = orNothing(() => statSync(path));
  return stats?.isFile() ? stats.mtimeMs : undefined;
}
