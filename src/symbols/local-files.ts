// Files of this machine that may or may not be there.
import { readFileSync } from "node:fs";
import { orNothing } from "../diagnostics/or-nothing.js";
import { modifiedAt, SAME_BUILD_MS } from "./file-times.js";
import { ELSEWHERE } from "./lines/paths.js";

export const isFile = (path: string): boolean => !ELSEWHERE.test(path) && modifiedAt(path) !== undefined;

/** Whether a file that exists was written by an earlier build than the other. */
export const isOlder = (path: string, other: string | undefined): boolean =>
  other !== undefined && modifiedAt(path)! + SAME_BUILD_MS < (modifiedAt(other) ?? 0);

export function readIfFile(path: string): Uint8Array | undefined {
  return isFile(path) ? orNothing(() => readFileSync(path)) : undefined;
}
