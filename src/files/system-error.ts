import { fail, messageOf } from "../diagnostics/diagnostic.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EEXIST: "a part of the path is not a folder",
  ENOTDIR: "a part of the path is not a folder",
  ENOSPC: "the disk is full",
  ERR_FS_FILE_TOO_LARGE: "it is larger than 2 GB",
};

export const codeOf = (error: unknown): string | undefined =>
  (error as NodeJS.ErrnoException | undefined)?.code;

/** Why a call to the system failed, without Node's code, call and path. */
export function reasonOf(error: unknown): string {
  const message = messageOf(error);
  return REASONS[codeOf(error) ?? ""] ?? /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}

/** Throws a failure of the system as an error that names the path, and any other as it is. */
export function refuseWriting(path: string, error: unknown): never {
  if (codeOf(error) === undefined) throw error;
  const hint = codeOf(error) === "ENOSPC" ? "free some space, or choose another path" : "choose another path";
  fail(`cannot write ${path}: ${reasonOf(error)}`, hint);
}

export function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    refuseWriting(path, error);
  }
}
