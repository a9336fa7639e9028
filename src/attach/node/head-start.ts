// For `whamm exec … -- node FILE`, Node starts while we do. Its hook holds it ahead of FILE until the session has
// opened, so nothing of the program runs if our options or scripts turn out to be wrong.
import { spawn, type ChildProcess } from "node:child_process";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { NODE_HOOK } from "../files.js";
import { HOLD_FILE, SESSION_VARIABLE, withHook } from "./mailbox-files.js";

// In the command's bundle, an import of this would load the whole command line first.
const { mkdtempSync, rmSync, writeFileSync } = process.getBuiltinModule("node:fs");

export interface HeadStart {
  readonly folder: string;
  readonly child: ChildProcess;
}

let waiting: HeadStart | undefined;

/** Only its owner may enter it. */
export const makeSessionFolder = (): string => mkdtempSync(join(tmpdir(), "whamm-"));

/** The variables with which a command's Node processes load the hook. */
export function environmentFor(folder: string): NodeJS.ProcessEnv {
  const { env } = process;
  return { ...env, [SESSION_VARIABLE]: folder, NODE_OPTIONS: withHook(env.NODE_OPTIONS, NODE_HOOK) };
}

function abandon(): void {
  if (!waiting) return;
  if (waiting.child.pid !== undefined) waiting.child.kill("SIGKILL");
  rmSync(waiting.folder, { recursive: true, force: true });
  waiting = undefined;
}

/** `words` are all of our command line. Node may act on options of its own before it loads the hook. */
export function startAhead(words: readonly string[]): void {
  const [file = "", ...args] = words.includes("--") ? words.slice(words.indexOf("--") + 1) : [];
  const isPlainNode = basename(file) === "node" && /^[^-].*\.[cm]?[jt]s$/.test(args[0] ?? "");
  // Without Wasm, or without leave to read, the hook would not hold it.
  const isRestricted = /jitless|permission/.test(process.env.NODE_OPTIONS ?? "");
  if (!isPlainNode || isRestricted || process.platform === "win32") return;
  try {
    const folder = makeSessionFolder();
    writeFileSync(join(folder, HOLD_FILE), String(process.pid));
    const child = spawn(file, args, { env: environmentFor(folder), stdio: "inherit" });
    child.on("error", () => {}).unref();
    waiting = { folder, child };
    process.on("exit", abandon);
    // The usual start says what is wrong.
    if (child.pid === undefined) abandon();
  } catch {
    // So it does here.
  }
}

/** From now on the process and the folder are the caller's. */
export function takeHeadStart(): HeadStart | undefined {
  const taken = waiting;
  waiting = undefined;
  return taken;
}
