// What `whamm serve` puts ahead of every page and worker. It is bundled into one script.
import { Instances } from "../hook/instances.js";
import { interceptCalls, type Interceptor, type Loose } from "../hook/intercept.js";
import { Hook } from "../hook/web-assembly.js";
import { OMITS_CREDENTIALS } from "./addresses.js";
import { PageLink } from "./page-link.js";
import { IS_WORKER } from "./requests.js";
import { hookFrames, hookWorkers } from "./spreading.js";

const INSTALLED = Symbol.for("whamm:hook");

/** The server would refuse a request without its cookie. */
const fetchWithCookie: Interceptor = (fetch, args) => {
  const [input, init] = args;
  if ((init?.credentials ?? input?.credentials) !== "omit") return fetch(...args);
  const url = URL.parse(input.url ?? input, IS_WORKER ? location.href : document.baseURI);
  if (url?.origin !== self.origin) return fetch(...args);
  const headers = [...new Headers(init?.headers ?? input.headers), [OMITS_CREDENTIALS, "1"]];
  return fetch(input, { ...init, credentials: "same-origin", headers });
};

const link = new PageLink((call) => (call === "last" ? instances.snapshot() : instances.snapshotIfDue()));
const instances: Instances = new Instances(link);
const hook = new Hook(link, instances);

function install(realm: Loose): void {
  if (INSTALLED in realm) return;
  Object.defineProperty(realm, INSTALLED, { value: true });
  hook.install(realm.WebAssembly);
  hookWorkers(realm);
  interceptCalls(realm, "fetch", fetchWithCookie);
}

install(self);
if (IS_WORKER) {
  // A worker is often terminated as soon as it has answered.
  interceptCalls(self, "postMessage", (post, args) => (instances.snapshotIfAffordable(), post(...args)));
  interceptCalls(Atomics, "wait", (wait, args) => instances.whileBlocked(() => wait(...args)));
  interceptCalls(self, "close", (close) => (instances.end(), close()));
} else {
  // A framework that hydrates the page expects only its own elements.
  document.currentScript?.remove();
  hookFrames(install);
  addEventListener("beforeunload", () => instances.snapshot());
  addEventListener("pageshow", () => (link.isLeaving = false));
  addEventListener("pagehide", ({ persisted }) => {
    link.isLeaving = true;
    if (persisted) instances.snapshot();
    else instances.end();
  });
}
