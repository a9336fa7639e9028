// What `whamm exec` has every Node process and worker load first. It is bundled into one CommonJS file.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { isMainThread, parentPort } from "node:worker_threads";
import { Instances } from "../hook/instances.js";
import { interceptCalls, type Interceptor } from "../hook/intercept.js";
import type { Link } from "../hook/link.js";
import { Hook } from "../hook/web-assembly.js";
import { withBranchHints } from "./branch-hinting.js";
import { cluesFromNode } from "./clues.js";
import { SESSION_VARIABLE, SETTINGS_FILE, type Settings } from "./mailbox-files.js";
import { mailboxLink } from "./mailbox-link.js";
import { SignalWatch } from "./signals.js";
import { hookChildren, hookContexts, hooking } from "./spreading.js";
import { Workers } from "./workers.js";

const INSTALLED = Symbol.for("whamm:hook");
/** A bundle of its own, since it would double the time that this one takes to load. */
const RECORDERS = "./node-hook-recorders.cjs";

function install(folder: string, settings: Settings): void {
  const exit = process.exit.bind(process);
  const { reallyExit } = process as unknown as { reallyExit(status: number): void };
  const workers = new Workers(() => instances);
  const end = (mustEnd = true): boolean => {
    if (!mustEnd && instances.isInProbe()) return false;
    workers.endThisThread();
    workers.end();
    return true;
  };
  const signals = isMainThread ? new SignalWatch(end) : undefined;
  const isTheCommand = process.ppid === settings.pid;
  // The command itself is likely to load a module, and a core is idle until it does.
  if (isTheCommand) signals?.start();
  const cluesTo = cluesFromNode(__filename);
  const link: Link = {
    ...mailboxLink(folder, settings),
    recording: settings.isRecording ? createRequire(__filename)(RECORDERS) : undefined,
    cluesTo(bytes) {
      const clues = cluesTo(bytes);
      // The thread starts while the session answers.
      if (clues) signals?.start();
      return clues;
    },
    exit,
    withBranchHints: settings.isRecording ? withBranchHints : undefined,
    // That of `node:wasi`, unless `returnOnExit` has replaced it.
    endIfFatal(leave, status) {
      if ((leave as () => void).name !== "bound proc_exit") return false;
      end();
      // It would stop no thread first, and ours could then crash the process. This is as silent, and stops them.
      if (isMainThread) reallyExit.call(process, status | 0);
      return true;
    },
    onFirstInstance() {
      workers.enlist();
      signals?.start();
      // A test runner may end its child within milliseconds. No user is that quick with the command itself.
      if (!isTheCommand) signals?.awaitListening();
    },
  };
  const instances: Instances = new Instances(link);
  const hook = new Hook(link, instances);
  const hooked = hooking(folder, __filename);
  hook.install(WebAssembly);
  hookContexts((namespace) => hook.install(namespace));
  hookChildren(hooked);
  workers.install(hooked, () => signals?.start());

  // A child that has answered may be killed outright, and on Windows always is.
  const beforeAnswer: Interceptor = (send, args) => (instances.checkpointIfAffordable(), send(...args));
  interceptCalls(process, "send", beforeAnswer);
  if (parentPort) interceptCalls(parentPort, "postMessage", beforeAnswer);

  // After the program's own listeners, which may still call its modules.
  interceptCalls(process, "emit", (emit, args) => {
    signals?.onEvent(args);
    try {
      return emit(...args);
    } finally {
      if (args[0] === "exit") end();
    }
  });
  for (const name of ["reallyExit", "abort", "execve"])
    interceptCalls(process, name, (leave, args) => (end(), leave(...args)));
}

/** A process may outlive the session that its variables name. */
function readSettings(folder: string): Settings | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, SETTINGS_FILE), "utf8"));
  } catch {
    return undefined;
  }
}

const folder = process.env[SESSION_VARIABLE];
const settings = folder && !(INSTALLED in globalThis) && readSettings(folder);
if (settings) {
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  install(folder, settings);
}
