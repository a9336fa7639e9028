// Carries the hook into workers, which Bun and Deno start without what their parent has preloaded.
import { syncBuiltinESMExports } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import threads from "node:worker_threads";
import { interceptCalls, interceptConstruction, type Interceptor, type Loose } from "../hook/intercept.js";
import { Bun } from "./runtime.js";

/** What a worker of Deno finds in the URL of its hook. */
export const HOOK_QUERY = { folder: "folder", key: "key" } as const;

/** The workers' keys, where that is not their `threadId`. */
const keys = new WeakMap<object, string>();
/** A program may revoke a worker's URL at once, which Deno has yet to import. */
const awaitedBlobs = new Set<string>();

const preloading =
  (hook: string): Interceptor =>
  (construct, [file, options, ...rest]) =>
    construct(
      file,
      { ...options, preload: [fileURLToPath(hook), ...[options?.preload ?? []].flat()] },
      ...rest,
    );

/**
 * Deno has no option to preload into a worker, so the worker starts from a script that imports the hook and then the
 * worker's own.
 */
function importingFirst(hook: string, folder: string, isOfNode: boolean): Interceptor {
  return (construct, args) => {
    const [file, options, ...rest] = args;
    if (isOfNode && options?.eval) {
      const path = JSON.stringify(fileURLToPath(hook));
      return construct(
        `process.getBuiltinModule("node:module").createRequire(${path})(${path});${file}`,
        options,
      );
    }
    const url =
      isOfNode && typeof file === "string" ? pathToFileURL(file) : URL.parse(file, globalThis.location?.href);
    if (!url) return construct(...args);
    const key = crypto.randomUUID();
    const query = new URLSearchParams({ [HOOK_QUERY.folder]: folder, [HOOK_QUERY.key]: key });
    const script = [`${hook}?${query}`, url].map((each) => `import ${JSON.stringify(each)};`).join("");
    const worker = construct(new URL(`data:text/javascript,${encodeURIComponent(script)}`), options, ...rest);
    keys.set(worker, key);
    if (url.protocol === "blob:") awaitedBlobs.add(url.href);
    return worker;
  };
}

/** `hook` is the URL of its bundle. `beforeEnd` gets the key of a worker that is about to be terminated. */
export function hookWorkers(hook: string, folder: string, beforeEnd: (key: string) => void): void {
  for (const owner of [globalThis, threads] as Loose[]) {
    interceptCalls(owner.Worker.prototype, "terminate", (terminate, args, worker) => {
      beforeEnd(keys.get(worker) ?? String(worker.threadId));
      return terminate(...args);
    });
    interceptConstruction(
      owner,
      "Worker",
      Bun ? preloading(hook) : importingFirst(hook, folder, owner === threads),
    );
  }
  if (!Bun)
    interceptCalls(URL, "revokeObjectURL", (revoke, [url]) =>
      awaitedBlobs.has(url) ? undefined : revoke(url),
    );
  syncBuiltinESMExports();
}
