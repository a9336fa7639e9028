// The mailbox is the folder through which the hooks of a Node command reach its session. Files can be written and
// awaited from any thread without an event loop, and what was written outlives a killed process.

/** The variable that names the folder. */
export const SESSION_VARIABLE = "WHAMM_SESSION";
/** The variable that tells a launcher where the hook is. */
export const HOOK_VARIABLE = "WHAMM_HOOK";

export const SETTINGS_FILE = "settings.json";
/** Whoever cannot write a message reports the loss by removing this file, which works on a full disk too. */
export const INTACT_FILE = "intact";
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
  /** The folder of the launchers. */
  readonly launchers: string;
  /** The descriptor of the lifeline. */
  readonly lifeline: number;
}

export const fileIdentity = ({ dev, ino }: { dev: number; ino: number }): string => `${dev}:${ino}`;

// Taken now, since a program may replace it.
const kill = process.kill.bind(process);

export function isAlive(pid: number): boolean {
  try {
    return kill(pid, 0);
  } catch (error) {
    return (error as { code?: string }).code === "EPERM";
  }
}
