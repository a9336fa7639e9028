// What `whamm exec` has each thread of Bun and Deno load first. It is bundled into one module.
import { fileURLToPath } from "node:url";
import {
  getEnvironmentData,
  isMainThread,
  parentPort,
  setEnvironmentData,
  threadId,
} from "node:worker_threads";
import { Instances } from "../hook/instances.js";
import { interceptCalls, type Interceptor } from "../hook/intercept.js";
import type { Link } from "../hook/link.js";
import { Hook } from "../hook/web-assembly.js";
import { originHintsFromNode } from "../node/origin-hints.js";
import { SESSION_VARIABLE, type Settings } from "../node/mailbox-files.js";
import { mailboxLink, readSettings } from "../node/mailbox-link.js";
import { hookContexts } from "../node/spreading.js";
import * as recording from "../record/recorders.js";
import { hookWasmImports } from "./deno-imports.js";
import { permittedFolder } from "./deno-permissions.js";
import { watchEndings } from "./endings.js";
import { Deno } from "./runtime.js";
import { Unsent } from "./unsent.js";
import { HOOK_QUERY, hookWorkers } from "./workers.js";

const PERIOD_MS = 100;
const INSTALLED = Symbol.for("whamm:hook");

const { searchParams: query } = new URL(import.meta.url);
const hookUrl = import.meta.url.replace(/\?.*/, "");
const hookPath = fileURLToPath(hookUrl);

/** Uses one timer that exists from the start, since `deno test` reports a timer that is made during a test as a leak. */
function ticker(): Link["later"] {
  const due: (() => void)[] = [];
  const timer: NodeJS.Timeout | number = setInterval(
    () => due.splice(0).forEach((action) => action()),
    PERIOD_MS,
  );
  if (typeof timer === "number") Deno.unrefTimer(timer);
  else timer.unref();
  return (action) => void due.push(action);
}

function install(folder: string, settings: Settings): void {
  const key = query.get(HOOK_QUERY.key) ?? (isMainThread ? undefined : String(threadId));
  const unsent = new Unsent(folder, key);
  const mailbox = mailboxLink(folder, settings, (action) => action());
  const link: Link = {
    ...mailbox,
    period: PERIOD_MS,
    later: ticker(),
    recording: settings.isRecording ? recording : undefined,
    originHintsFor: originHintsFromNode(hookPath),
    exit: process.exit.bind(process),
    tell(notice, parts) {
      mailbox.tell(notice, parts);
      if ("running" in notice) unsent.mark(notice.running.length > 0);
    },
  };
  const instances = new Instances(link);
  const hook = new Hook(link, instances);
  hook.install(WebAssembly);
  hookContexts((namespace) => hook.install(namespace));
  if (Deno) hookWasmImports("node-hook", (reason) => link.tell({ type: "loss", module: "", reason }));
  hookWorkers(hookUrl, folder, (worker) => unsent.waitFor(worker));
  watchEndings(
    () => (instances.end(), key === undefined && unsent.waitFor()),
    () => instances.snapshot(),
  );
  const beforeAnswer: Interceptor = (send, args) => (instances.snapshotIfAffordable(), send(...args));
  interceptCalls(process, "send", beforeAnswer);
  for (const port of [globalThis, parentPort]) if (port) interceptCalls(port, "postMessage", beforeAnswer);
}

const folder = Deno
  ? permittedFolder(hookPath, query.get(HOOK_QUERY.folder) ?? undefined)
  : ((getEnvironmentData(SESSION_VARIABLE) as string | undefined) ?? process.env[SESSION_VARIABLE]);
const settings = folder && !(INSTALLED in globalThis) && readSettings(folder);
if (settings) {
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  setEnvironmentData(SESSION_VARIABLE, folder);
  install(folder, settings);
}
