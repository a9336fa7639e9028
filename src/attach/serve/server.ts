// The server of `whamm serve`: the user's site, and under /whamm/ the hook, its session and the live page.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { RenderOptions } from "../../report/render.js";
import { isForeign, requireOwnPage, withToken } from "../http/access.js";
import { LOOPBACK } from "../http/address.js";
import { HttpError, listenAt, redirect, send, type Listening } from "../http/loopback.js";
import { isOpenRoute, liveRoutes } from "../live/server.js";
import { sessionSource } from "../live/session-source.js";
import { HOOK_PATH, MARK, OWN_PATH } from "../page/addresses.js";
import type { Session } from "../session/session.js";
import { folderSite } from "./folder.js";
import { GAPS } from "./gaps.js";
import { TokenGuard } from "./token-guard.js";
import { hookRoutes, isHookRoute } from "./hook-routes.js";
import { Injection } from "./injection.js";
import { Presence } from "./presence.js";
import { proxySite } from "./proxy.js";
import type { SiteContext } from "./site.js";

export interface ServerOptions {
  /** 0 is any that is free. */
  readonly port: number;
  /** A folder, or the server to stand in front of. */
  readonly target: string | URL;
  /** Whether a folder is served with the headers for cross-origin isolation. */
  readonly isolates: boolean;
  readonly rendering?: RenderOptions;
}

/** Both addresses have the token. */
export interface Serving extends Listening {
  readonly reportUrl: string;
  /** Asks the open pages for their last snapshots, and waits for them until `signal` aborts. */
  collectLast(signal: AbortSignal): Promise<void>;
}

export async function serve(
  session: Session,
  { port, target, isolates, rendering }: ServerOptions,
): Promise<Serving> {
  const [guard, presence] = [new TokenGuard(), new Presence(session)];
  const injection = new Injection({
    isRecording: session.recordings !== undefined,
    host: target instanceof URL ? target.host : undefined,
    onUtf16: () => session.noteGap(GAPS.utf16),
  });
  const context: SiteContext = { guard, injection, session };
  const site = target instanceof URL ? proxySite(target, context) : folderSite(target, isolates, context);
  const hook = hookRoutes(session, injection, presence);
  const source = sessionSource(session, {
    collect: () => presence.call("due"),
    isClosed: (thread) => presence.isClosed(thread),
  });
  const live = liveRoutes(source, rendering);

  /** Some refusals mean that one of the user's pages goes uncounted, which the report must say. */
  function admit(request: IncomingMessage): void {
    try {
      guard.admit(request);
    } catch (refusal) {
      if (request.headers["service-worker"]) session.noteGap(GAPS.earlierServiceWorker);
      else if (isForeign(request) && request.headers["sec-fetch-dest"]) session.noteGap(GAPS.foreignRequest);
      throw refusal;
    }
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (isHookRoute(request)) return hook.request(request, response);
    if (isOpenRoute(request, OWN_PATH)) requireOwnPage(request);
    else admit(request);
    if (guard.trade(request, response)) return;
    const url = request.url!;
    if (url === OWN_PATH.slice(0, -1)) return redirect(response, guard.addressFor(request, OWN_PATH));
    // A service worker asks which session this is.
    if (url === HOOK_PATH) return send(response, "text/plain", "", { [MARK]: injection.routes });
    if (url.startsWith(OWN_PATH)) return live.request(url.slice(OWN_PATH.length), request, response);
    return site.request(request, response);
  }

  const { url, close } = await listenAt(
    { host: LOOPBACK, port },
    {
      request: route,
      async webSocket(request, socket, head) {
        if (isHookRoute(request)) return hook.webSocket(request, socket, head);
        admit(request);
        if (!site.webSocket) throw new HttpError(404, "a folder has no WebSocket");
        return site.webSocket(request, socket, head);
      },
    },
  );
  const start = target instanceof URL ? target.pathname + target.search + target.hash : "/";
  const addressOf = (path: string): string => withToken(url + path.slice(1), guard.token);
  return {
    url: addressOf(start),
    reportUrl: addressOf(OWN_PATH),
    collectLast: (signal) => presence.collectLast(signal),
    close: () => live.end().finally(close),
  };
}
