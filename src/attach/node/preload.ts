// What `whamm exec` has every Node process and worker load first. The hook itself runs in a `vm` context with its own
// `Promise`, `Date`, `JSON` and so on, so that a program's patches to built-ins do not affect it, and a test's spies do
// not see it.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import vm from "node:vm";
import { getEnvironmentData, setEnvironmentData, threadId } from "node:worker_threads";
import type { Loose } from "../hook/intercept.js";
import { permittedFolder } from "../runtimes/deno-permissions.js";
import { Bun, Deno, runtimeHookBeside } from "../runtimes/runtime.js";
import { HOOK_VARIABLE, SESSION_VARIABLE } from "./mailbox-files.js";

const HOOKED_THREAD = "whamm:hooked-thread";

/** A context with the globals that Node adds, and this realm's `WebAssembly`. */
function privateContext(): vm.Context {
  const context = vm.createContext((vm.constants as Loose)?.DONT_CONTEXTIFY, { name: "whamm" });
  const own = vm.runInContext("globalThis", context);
  // Node loads many of its globals only when they are first read. Those that the hook needs are taken now.
  for (const name of Object.getOwnPropertyNames(globalThis).filter((each) => !(each in own)))
    Object.defineProperty(context, name, { get: () => (globalThis as Loose)[name], configurable: true });
  for (const [name, value] of Object.entries({
    process,
    WebAssembly,
    TextEncoder,
    TextDecoder,
    queueMicrotask,
  }))
    Object.defineProperty(context, name, { value });
  // The stack may overflow inside one of the hook's wrappers, and a wrapper may refuse a value as the engine would.
  for (const type of [RangeError, TypeError])
    Object.setPrototypeOf(own[type.name].prototype, type.prototype).constructor = type;
  return context;
}

function start(folder: string): void {
  const parsingContext = privateContext();
  const loadBundle = (name: string): Loose => {
    const [filename, exports] = [join(dirname(__filename), name), {}];
    const options = { filename, parsingContext };
    vm.compileFunction(readFileSync(filename, "utf8"), ["exports", "require"], options)(exports, require);
    return exports;
  };
  loadBundle("node-hook-main.cjs").startHook({ folder, hookPath: __filename }, loadBundle);
}

function startInNode(): void {
  // The hook takes its variables out of `process.env`, so a worker learns them from its parent.
  const folder =
    process.env[SESSION_VARIABLE] ?? (getEnvironmentData(SESSION_VARIABLE) as string | undefined);
  if (!folder || getEnvironmentData(HOOKED_THREAD) === threadId) return;
  setEnvironmentData(HOOKED_THREAD, threadId);
  setEnvironmentData(SESSION_VARIABLE, folder);
  setEnvironmentData(HOOK_VARIABLE, __filename);
  start(folder);
}

// Deno follows NODE_OPTIONS too.
// eslint-disable-next-line @typescript-eslint/no-require-imports -- only Deno is to load it
if (Bun || (Deno && permittedFolder(__filename))) require(runtimeHookBeside(__filename));
else if (!Deno) startInNode();
delete require.cache[__filename];
