// Takes the hook into the workers and frames that a page makes.
import { interceptCalls, interceptConstruction, type Loose } from "../hook/intercept.js";
import { HOOK_ROUTE } from "./addresses.js";
import { IS_WORKER, postNow, requestNow, settings, tellUnreached, type Body } from "./requests.js";

const SCRIPT = "text/javascript";
const same = (text: string): string => text;
const { trustedTypes } = self as Loose;
const trusted = trustedTypes?.createPolicy(settings.trustedName, { createHTML: same, createScriptURL: same });

function withHook(body: Body, purpose: Record<string, string>): string {
  return new TextDecoder().decode(postNow(`${HOOK_ROUTE.rewrite}?${new URLSearchParams(purpose)}`, body));
}

export function hookWorkers(realm: Loose): void {
  // A page's policy may forbid it to fetch its own blobs.
  const blobs = new Map<string, Blob>();
  interceptCalls(realm.URL, "createObjectURL", (create, args) => {
    const address = create(...args);
    if (args[0] instanceof realm.Blob) blobs.set(address, args[0]);
    return address;
  });
  interceptCalls(realm.URL, "revokeObjectURL", (revoke, args) => (blobs.delete(args[0]), revoke(...args)));

  /**
   * The address to start the worker from. A script that comes from the server keeps its address, and the server adds
   * the hook.
   */
  function hookedAddress(given: string, kind: string): string {
    const { protocol, origin, pathname, search } = new URL(
      given,
      IS_WORKER ? location.href : realm.document.baseURI,
    );
    if (protocol !== "blob:" && protocol !== "data:") {
      if (origin === self.origin)
        postNow(HOOK_ROUTE.worker, JSON.stringify([pathname + search, kind === "module"]));
      return given;
    }
    const script = withHook(blobs.get(given) ?? requestNow(given), { use: "worker", type: SCRIPT, kind });
    if (protocol === "data:") return `data:${SCRIPT};charset=utf-8,${encodeURIComponent(script)}`;
    // It is never revoked, since a worker may start more of its kind from its own address.
    return realm.URL.createObjectURL(new realm.Blob([script], { type: SCRIPT }));
  }

  for (const name of ["Worker", "SharedWorker"])
    interceptConstruction(realm, name, (construct, args) => {
      const [given, ...rest] = args;
      let address;
      try {
        address = hookedAddress(String(given), rest[0]?.type ?? "classic");
      } catch {
        // If the address is wrong, the browser says so.
        const worker = construct(...args);
        tellUnreached("worker");
        return worker;
      }
      if (address === String(given)) return construct(...args);
      // Under Trusted Types, the new address is marked as trusted only if the page's own was.
      return construct(
        trustedTypes?.isScriptURL(given) ? trusted.createScriptURL(address) : address,
        ...rest,
      );
    });
}

function hookedMarkup(given: unknown): unknown {
  try {
    const markup = String(given) && withHook(String(given), { use: "iframe", type: "text/html" });
    return trustedTypes?.isHTML(given) ? trusted.createHTML(markup) : markup;
  } catch {
    return given;
  }
}

/**
 * The server adds the hook to the frames that it sends, and to a `srcdoc` in their markup. That leaves empty frames,
 * whose window `install` gets.
 */
export function hookFrames(install: (realm: Loose) => void): void {
  const { prototype } = HTMLIFrameElement;
  const srcdoc = Object.getOwnPropertyDescriptor(prototype, "srcdoc")!;
  interceptCalls(srcdoc, "set", (set, [markup]) => set(hookedMarkup(markup)));
  Object.defineProperty(prototype, "srcdoc", srcdoc);
  interceptCalls(Element.prototype, "setAttribute", (set, args, element) =>
    element instanceof HTMLIFrameElement && /^srcdoc$/i.test(args[0])
      ? set(args[0], hookedMarkup(args[1]))
      : set(...args),
  );

  // An empty frame loads as it is inserted, so ahead of any script in it.
  const onLoad = ({ target: frame }: Event): void => {
    if (!(frame instanceof HTMLIFrameElement)) return;
    const lacksHook = frame.srcdoc
      ? !frame.srcdoc.includes(settings.routes)
      : /^(blob|data):/.test(frame.src);
    if (lacksHook) tellUnreached("frame");
    else if (frame.contentDocument?.URL === "about:blank") install(frame.contentWindow);
  };
  document.addEventListener("load", onLoad, true);
}
