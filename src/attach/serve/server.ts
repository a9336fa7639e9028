// The server of `whamm serve`: the user's site, and under /whamm/ the hook, its session and the live page.
import { readFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { RenderOptions } from "../../report/render.js";
import { seal } from "../envelope.js";
import { PAGE_HOOK } from "../files.js";
import {
  HttpError,
  listenOnLoopback,
  readBody,
  requireMethod,
  send,
  type Listening,
} from "../http/loopback.js";
import { liveRoutes } from "../live/server.js";
import { sessionSource } from "../live/session-source.js";
import { HOOK_PATH, MESSAGE_PATH, OWN_PATH, WORKER_PATH } from "../page/addresses.js";
import { RECORDS } from "../record/notices.js";
import type { Session } from "../session/session.js";
import { folderSite } from "./folder.js";
import { proxySite } from "./proxy.js";
import { Injection, type OnModule } from "./site.js";

const [MOST_IN_A_MESSAGE, MOST_IN_AN_ADDRESS] = [512 * 2 ** 20, 16 * 1024];
const BYTES = "application/octet-stream";

export interface ServeOptions {
  readonly port: number;
  /** A folder by its real path, or a server. */
  readonly target: string | URL;
  readonly isolates: boolean;
  readonly rendering?: RenderOptions;
}

function understood<T>(read: () => T): T {
  try {
    return read();
  } catch {
    throw new HttpError(400, "this is no message of the hook");
  }
}

export function serve(
  session: Session,
  { port, target, isolates, rendering }: ServeOptions,
): Promise<Listening> {
  const injection = new Injection();
  const onModule: OnModule = (bytes, clues) => session.catalog.expect(bytes, clues);
  const site =
    target instanceof URL
      ? proxySite(target, injection, onModule)
      : folderSite({ root: target, isolates, injection, onModule });
  const live = liveRoutes(sessionSource(session), rendering);
  const mark = session.recordings ? `self[Symbol.for("${RECORDS}")] = true;` : "";
  const hook = readFileSync(PAGE_HOOK, "utf8").replace(/^("use strict";)?/, (start) => start + mark);

  async function takeMessage(request: IncomingMessage): Promise<Uint8Array> {
    const message = await readBody(request, MOST_IN_A_MESSAGE);
    return understood(() => session.receive(message, false)) ?? seal(session.epoch);
  }

  async function takeWorker(request: IncomingMessage): Promise<string> {
    const text = String(await readBody(request, MOST_IN_AN_ADDRESS));
    const [address, isModule] = understood(() => [...JSON.parse(text)]);
    injection.expectWorker(String(address), isModule === true);
    return "";
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = request.url!;
    if (url === OWN_PATH.slice(0, -1)) return send(response, "text/plain", "", { location: OWN_PATH }, 302);
    if (!url.startsWith(OWN_PATH)) return site.request(request, response);
    if (url === HOOK_PATH) return send(response, "text/javascript; charset=utf-8", hook);
    if (url !== MESSAGE_PATH && url !== WORKER_PATH)
      return live(url.slice(OWN_PATH.length), request, response);
    requireMethod(request, "POST");
    send(response, BYTES, await (url === MESSAGE_PATH ? takeMessage : takeWorker)(request));
  }

  return listenOnLoopback(port, { request: route, upgrade: site.upgrade });
}
