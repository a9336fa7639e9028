// The folder through which the hooks of a Node command reach its session. Files can be written and awaited from any
// thread without an event loop, and what was written outlives a killed process.

/** The variable that names the folder. */
export const SESSION_VARIABLE = "WHAMM_SESSION";

export const SETTINGS_FILE = "settings.json";
export const EPOCH_FILE = "epoch";
/** A message is written beside this folder, and moved in as `THREAD.NUMBER`. Its reply gets that name in `REPLIES`. */
export const INBOX = "inbox";
export const REPLIES = "replies";

export interface Settings {
  readonly pid: number;
  /** Whether anyone can look at the report, or reset it, before the end. */
  readonly isLive: boolean;
  readonly isRecording: boolean;
  /** What `fileIdentity` gives for the command's standard output and error. */
  readonly streams: readonly string[];
}

export const fileIdentity = ({ dev, ino }: { dev: number; ino: number }): string => `${dev}:${ino}`;

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as { code?: string }).code === "EPERM";
  }
}

/** `NODE_OPTIONS` that load the hook first, and then do what they did. */
export function withHook(options: string | undefined, hookPath: string): string {
  const flag = `--require "${hookPath.replace(/["\\]/g, "\\$&")}"`;
  return options?.includes(flag) ? options : [flag, ...(options ? [options] : [])].join(" ");
}
