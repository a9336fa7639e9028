// Sets the hook up in one thread of Node. preload.ts loads it.
import { isMainThread, parentPort } from "node:worker_threads";
import { Instances } from "../hook/instances.js";
import { interceptCalls, type Interceptor, type Loose } from "../hook/intercept.js";
import type { Link } from "../hook/link.js";
import { Hook } from "../hook/web-assembly.js";
import { withBranchHints } from "./branch-hinting.js";
import { originHintsFromNode } from "./origin-hints.js";
import { conceal, hookedEnvironment, type HookPlaces } from "./environment.js";
import { releaseLifeline } from "./lifeline.js";
import type { Settings } from "./mailbox-files.js";
import { mailboxLink, readSettings } from "./mailbox-link.js";
import { guardFileSystem } from "./real-files.js";
import { SignalWatch } from "./signals.js";
import { hookChildren, hookContexts, restartForEnvFiles, type Hooking } from "./spreading.js";
import { Workers } from "./workers.js";

type LoadBundle = (name: string) => Loose;

/** A bundle of its own, since it would double the time that this one takes to load. */
const RECORDERS = "node-hook-recorders.cjs";

/** `end` runs after the program's own listeners, which may still call its modules. */
function watchProcess(
  link: Link,
  signals: SignalWatch | undefined,
  end: (uncaught: unknown) => void,
  afterExit: () => void,
): void {
  let uncaught: unknown;
  const leave = (): void => (link.recording?.recordUncaught(uncaught), end(uncaught), (uncaught = undefined));
  interceptCalls(process, "emit", (emit, args) => {
    if (signals?.takes(args)) return false;
    if (args[0] === "uncaughtExceptionMonitor") uncaught = args[1];
    try {
      const hasListeners = emit(...args);
      if (args[0] === "uncaughtException" && hasListeners) uncaught = undefined;
      return hasListeners;
    } finally {
      if (args[0] === "exit") {
        leave();
        afterExit();
      }
    }
  });
  for (const name of ["reallyExit", "abort", "execve"])
    interceptCalls(process, name, (proceed, args) => (leave(), proceed(...args)));
}

function install(places: HookPlaces, settings: Settings, loadBundle: LoadBundle): void {
  const exit = process.exit.bind(process);
  const { reallyExit } = process as unknown as { reallyExit(status: number): void };
  const originHintsFor = originHintsFromNode(places.hookPath);
  const withRealFiles = guardFileSystem();
  const hooked: Hooking = (environment, command) =>
    withRealFiles(() => hookedEnvironment(environment, places, command));
  if (isMainThread) restartForEnvFiles(hooked);

  const workers = new Workers(() => instances);
  const end = (isKilled = false): void => (workers.endThisThread(), workers.end(isKilled));
  const endForSignal = (mustEnd: boolean): boolean => {
    if (!mustEnd && instances.isInProbe()) return false;
    end(true);
    return true;
  };
  const signals = isMainThread ? new SignalWatch(endForSignal) : undefined;
  // The command's own process is likely to load a module, so the signal thread starts now, while a core is idle.
  if (process.ppid === settings.pid) signals?.start();
  const link: Link = {
    ...mailboxLink(places.folder, settings, withRealFiles),
    recording: settings.isRecording ? loadBundle(RECORDERS) : undefined,
    originHintsFor(bytes) {
      const originHints = originHintsFor(bytes);
      // The signal thread starts while this one waits for the session's answer.
      if (originHints) signals?.start();
      return originHints;
    },
    exit,
    withBranchHints: settings.isRecording ? withBranchHints : undefined,
    // The `proc_exit` of `node:wasi` ends the process at once, unless `returnOnExit` has replaced it.
    endIfFatal(leave, status) {
      if ((leave as () => void).name !== "bound proc_exit") return false;
      end();
      // It would exit without stopping other threads, and our signal thread could then crash the process. `reallyExit`
      // emits no events either, but does stop them.
      if (isMainThread) reallyExit.call(process, status | 0);
      return true;
    },
    onFirstInstance() {
      workers.enlist();
      signals?.start();
      signals?.awaitListening();
    },
  };
  const instances: Instances = new Instances(link);
  const hook = new Hook(link, instances);
  hook.install(WebAssembly);
  hookContexts((namespace) => hook.install(namespace));
  // A detached child is announced as running, so that the session waits for it as for any thread that has not sent its
  // last snapshot.
  hookChildren(hooked, (pid) =>
    link.tell({ type: "running", running: [], thread: `${pid}`, sequence: 0, pid }),
  );
  workers.install(hooked, places.hookPath, () => signals?.start());
  watchProcess(
    link,
    signals,
    (uncaught) => (instances.onUncaught(uncaught), end()),
    () => isMainThread && withRealFiles(() => releaseLifeline(settings.lifeline)),
  );

  // A child that has answered its parent may be killed outright, and on Windows always is, so it sends a snapshot
  // first.
  const beforeAnswer: Interceptor = (send, args) => (instances.snapshotIfAffordable(), send(...args));
  interceptCalls(process, "send", beforeAnswer);
  if (parentPort) interceptCalls(parentPort, "postMessage", beforeAnswer);
}

export function startHook({ folder, hookPath }: Omit<HookPlaces, "launchers">, loadBundle: LoadBundle): void {
  const settings = readSettings(folder);
  const places = { folder, hookPath, launchers: settings?.launchers };
  conceal(process, hookPath);
  if (settings) install(places, settings, loadBundle);
}
