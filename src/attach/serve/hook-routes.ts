// The routes that a page's hook calls. A secret key in the path admits it, since a sandboxed frame sends no cookie.
import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { seal } from "../../state/envelope.js";
import { HttpError, originOf, readBody, requireMethod, send, type Handlers } from "../http/loopback.js";
import { HOOK_PATH, HOOK_ROUTE } from "../page/addresses.js";
import type { Session } from "../session/session.js";
import { GAPS, type Gap } from "./gaps.js";
import type { Injection } from "./injection.js";
import type { Presence } from "./presence.js";

const [MOST_IN_A_MESSAGE, MOST_IN_AN_ADDRESS] = [512 * 2 ** 20, 16 * 1024];
const [BYTES, SCRIPT] = ["application/octet-stream", "text/javascript; charset=utf-8"];
const KEYED = new RegExp(`^${HOOK_PATH}([^/?]+)/([^?]*)\\??(.*)$`, "s");
/** A sandboxed frame counts as another site. */
const FOR_ANY_ORIGIN = new Map([
  ["access-control-allow-origin", "*"],
  ["cross-origin-resource-policy", "cross-origin"],
]);

export const isHookRoute = ({ url }: IncomingMessage): boolean => KEYED.test(url!);

function understood<T>(read: () => T): T {
  try {
    return read();
  } catch {
    throw new HttpError(400, "this is no message of the hook");
  }
}

export function hookRoutes(session: Session, injection: Injection, presence: Presence): Required<Handlers> {
  function parse({ url }: IncomingMessage): { hasKey: boolean; route: string; query: URLSearchParams } {
    const [, key, route, query] = KEYED.exec(url!)!;
    return { hasKey: injection.key.matches(key), route, query: new URLSearchParams(query) };
  }

  function refuseEarlierTab(): never {
    session.noteGap(GAPS.earlierTab);
    throw new HttpError(403, "this is another session");
  }

  async function rewrite(
    query: URLSearchParams,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    const {
      url = "",
      use = "",
      mode,
      type = "",
      kind,
    } = Object.fromEntries(query) as Partial<Record<string, string>>;
    const purpose = {
      origin: originOf(request),
      url,
      use,
      mode,
      isModule: kind ? kind === "module" : undefined,
    };
    const [original, change] = [
      await readBody(request, MOST_IN_A_MESSAGE),
      injection.rewriteFor(purpose, type),
    ];
    if (!change) return void response.writeHead(204).end();
    send(
      response,
      BYTES,
      await buffer(change.body(Readable.from([original]))),
      change.headers(request.headers),
    );
  }

  async function take(route: string, request: IncomingMessage): Promise<Uint8Array | string> {
    if (route === HOOK_ROUTE.message) {
      const message = await readBody(request, MOST_IN_A_MESSAGE);
      const reply = message.length > 0 ? understood(() => session.receive(message, false)) : undefined;
      return reply ?? seal(session.epoch);
    }
    const text = String(await readBody(request, MOST_IN_AN_ADDRESS));
    if (route === HOOK_ROUTE.worker) {
      const [address, isModule] = understood(() => [...JSON.parse(text)]);
      injection.expectWorker(String(address), isModule === true);
    } else if (route === HOOK_ROUTE.unreached && Object.hasOwn(GAPS, text))
      session.noteGap(GAPS[text as Gap]);
    else throw new HttpError(404, "there is no such page");
    return "";
  }

  return {
    async request(request, response) {
      const { hasKey, route, query } = parse(request);
      response.setHeaders(FOR_ANY_ORIGIN);
      // A cached worker may still load the hook of an earlier session, and would not start if that failed.
      if (route === HOOK_ROUTE.script)
        return send(response, SCRIPT, hasKey ? injection.scriptFor(originOf(request)).text : "");
      if (!hasKey) refuseEarlierTab();
      requireMethod(request, "POST");
      if (route === HOOK_ROUTE.rewrite) return rewrite(query, request, response);
      send(response, BYTES, await take(route, request));
    },
    async webSocket(request, socket, head) {
      const { hasKey, query } = parse(request);
      if (!hasKey) refuseEarlierTab();
      presence.accept(query, request, socket, head);
    },
  };
}
