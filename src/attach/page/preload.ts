// What `whamm serve` puts ahead of every page and worker. It is bundled into one script.
import { Instances } from "../hook/instances.js";
import { interceptCalls, interceptConstruction, type Interceptor } from "../hook/intercept.js";
import { Hook } from "../hook/web-assembly.js";
import { WORKER_PATH, workerWithHook } from "./addresses.js";
import { IS_WORKER, pageLink, requestNow } from "./page-link.js";

const INSTALLED = Symbol.for("whamm:hook");

/** The address to start the worker from. One from the server keeps its own, and the server adds the hook. */
function hookedAddress(given: string, isModule: boolean): string {
  const { protocol, origin, pathname, search } = new URL(given, IS_WORKER ? location.href : document.baseURI);
  if (protocol === "blob:" || protocol === "data:") {
    const script = workerWithHook(new TextDecoder().decode(requestNow(given)), isModule, self.origin);
    // It is never revoked, since a worker may start more of its kind from its own address.
    return URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  }
  if (origin === self.origin) requestNow(origin + WORKER_PATH, JSON.stringify([pathname + search, isModule]));
  return given;
}

const newWorker: Interceptor = (construct, args) => {
  const [given, ...rest] = args;
  let address;
  try {
    address = hookedAddress(String(given), rest[0]?.type === "module");
  } catch {
    // The browser will say what is wrong with it.
  }
  return address === undefined || address === String(given)
    ? construct(...args)
    : construct(address, ...rest);
};

function install(): void {
  const link = pageLink();
  const instances = new Instances(link);
  new Hook(link, instances).install(WebAssembly);
  for (const name of ["Worker", "SharedWorker"]) interceptConstruction(self, name, newWorker);
  if (IS_WORKER) {
    // A worker is often terminated as soon as it has answered.
    interceptCalls(self, "postMessage", (post, args) => (instances.checkpointIfAffordable(), post(...args)));
    interceptCalls(self, "close", (close) => (instances.end(), close()));
    return;
  }
  addEventListener("beforeunload", () => instances.checkpoint());
  addEventListener("pageshow", () => (link.isLeaving = false));
  addEventListener("pagehide", ({ persisted }) => {
    link.isLeaving = true;
    if (persisted) instances.checkpoint();
    else instances.end();
  });
}

if (!(INSTALLED in self)) {
  Object.defineProperty(self, INSTALLED, { value: true });
  install();
}
