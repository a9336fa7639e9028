// The watcher is the hook of `exec` without a session: modules come instrumented, and snapshots stay in the thread.
import type { Watcher } from "../../host/watcher.js";
import type { Loose } from "../hook/intercept.js";
import { WATCHER_KEY } from "./format.js";
import { interceptInstantiation } from "./instantiation.js";
import { LocalReport } from "./local-report.js";

function startWatcher(): Watcher {
  const report = new LocalReport();
  interceptInstantiation(report);
  return {
    readReport: () => report.read(),
    resetReport: () => report.reset(),
    onModule: (listener) => (report.listeners.add(listener), () => void report.listeners.delete(listener)),
  };
}

/** Follows the instrumented instances that this thread makes from the first call on. Each call gives the same watcher. */
export function watchInstances(): Watcher {
  const key = Symbol.for(WATCHER_KEY);
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: startWatcher() });
  return (globalThis as Loose)[key];
}
