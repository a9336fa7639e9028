// The code that is put ahead of a service worker's script. The worker may answer from its cache with a page or a
// worker's script that has no hook, so this code sends such an answer through the server to get one. A service worker
// outlives the session, so the code holds nothing specific to a session, and changes nothing once the server is gone.
import { HOOK_PATH, HOOK_ROUTE, MARK, OWN_PATH, type Unreached } from "../page/addresses.js";
import { POLICY_HEADERS } from "./policy.js";

interface FetchEvent extends Event {
  readonly request: Request;
  respondWith(answer: Response | Promise<Response>): void;
}
declare const FetchEvent: { prototype: FetchEvent };

const SETTINGS = {
  ownPath: OWN_PATH,
  hookPath: HOOK_PATH,
  route: HOOK_ROUTE,
  mark: MARK,
  policyHeaders: POLICY_HEADERS as readonly string[],
};

/** Reaches the worker as its source text on one line, so it may use only the browser's globals, and no comments. */
function hookCachedAnswers({ ownPath, hookPath, route, mark, policyHeaders }: typeof SETTINGS): void {
  const currentRoutes = async (): Promise<string | null> => (await fetch(hookPath)).headers.get(mark);

  async function withHook({ url, destination, mode }: Request, answer: Response): Promise<Response> {
    const routes = answer.type !== "opaque" && answer.body && (await currentRoutes());
    if (!routes || answer.headers.get(mark) === routes) return answer;
    const type = answer.headers.get("content-type") ?? "";
    const query = new URLSearchParams({ url: url.slice(origin.length), use: destination, mode, type });
    const rewritten = await fetch(`${routes}${route.rewrite}?${query}`, {
      method: "POST",
      headers: [...answer.headers].filter(([name]) => policyHeaders.includes(name)),
      body: await answer.clone().blob(),
    });
    if (rewritten.status !== 200) return answer;
    const headers = new Headers(answer.headers);
    for (const [name, value] of rewritten.headers) if (policyHeaders.includes(name)) headers.set(name, value);
    headers.delete("content-length");
    return new Response(rewritten.body, { status: answer.status, headers });
  }

  addEventListener("fetch", (event) => {
    const { pathname, search } = new URL((event as FetchEvent).request.url);
    if (pathname.startsWith(ownPath) || /[?&]token=[\da-f]{48}$/.test(search))
      event.stopImmediatePropagation();
  });
  const { respondWith } = FetchEvent.prototype;
  FetchEvent.prototype.respondWith = function (given) {
    const { request } = this;
    const startsRealm =
      request.mode === "navigate" || (/worker$/.test(request.destination) && request.mode !== "cors");
    const hooked = (answer: Response): Promise<Response> => withHook(request, answer).catch(() => answer);
    respondWith.call(this, startsRealm ? Promise.resolve(given).then(hooked) : given);
  };

  const unreached: Unreached = "serviceWorker";
  const tell = async (): Promise<unknown> => {
    const routes = await currentRoutes();
    return routes && fetch(routes + route.unreached, { method: "POST", body: unreached });
  };
  for (const name of ["instantiate", "instantiateStreaming", "Instance"]) {
    const telling = <T>(result: T): T => (tell().catch(() => {}), result);
    const watched = new Proxy(Reflect.get(WebAssembly, name), {
      apply: (...args) => telling(Reflect.apply(...args)),
      construct: (...args) => telling(Reflect.construct(...args)),
    });
    Reflect.set(WebAssembly, name, watched);
  }
}

export const SERVICE_WORKER_PRELUDE = `(${String(hookCachedAnswers).replace(/\s*\n\s*/g, " ")})(${JSON.stringify(SETTINGS)});`;
