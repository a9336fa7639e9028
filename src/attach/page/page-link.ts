// The link of a page or its worker to `whamm serve`.
import { seal, unseal } from "../envelope.js";
import type { Link } from "../hook/link.js";
import { RECORDS } from "../record/notices.js";
import * as recording from "../record/recorders.js";
import { MESSAGE_PATH } from "./addresses.js";

// Taken now, since tests and monitoring libraries replace them.
const [fetch, setTimeout] = [self.fetch.bind(self), self.setTimeout.bind(self)];
const [Request, now] = [self.XMLHttpRequest, performance.now.bind(performance)];

const PERIOD_MS = 100;
/** After this long without a word from the session, there may have been a reset. */
const STALE_MS = 400;
export const IS_WORKER = typeof document === "undefined";

/** Only a worker may ask for bytes and wait. A page gets them as the low bytes of a text. */
export function requestNow(url: string, body?: Uint8Array<ArrayBuffer> | string): Uint8Array {
  const request = new Request();
  request.open(body === undefined ? "GET" : "POST", url, false);
  if (IS_WORKER) request.responseType = "arraybuffer";
  else request.overrideMimeType("text/plain; charset=x-user-defined");
  request.send(body);
  if (request.status !== 200) throw new Error(`${url} answers ${request.status}`);
  if (IS_WORKER) return new Uint8Array(request.response);
  const text = request.responseText;
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export interface PageLink extends Link {
  /** While this is set, the page may be about to go. */
  isLeaving: boolean;
}

export function pageLink(): PageLink {
  const url = self.origin + MESSAGE_PATH;
  let [epoch, heardAt] = [0, -Infinity];

  async function post(body: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
    const response = await fetch(url, { method: "POST", body: new Blob([body]) });
    if (!response.ok) throw new Error(`${url} answers ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  }

  function hear(reply: Uint8Array): void {
    [epoch, heardAt] = [Math.max(epoch, unseal<number>(reply).head), now()];
  }

  return {
    thread: crypto.getRandomValues(new Uint32Array(3)).join("-"),
    period: PERIOD_MS,
    isLive: true,
    recording: Symbol.for(RECORDS) in self ? recording : undefined,
    isLeaving: false,
    ask: async (request, parts) => unseal(await post(seal(request, parts))),
    askAndWait: (request, parts) => unseal(requestNow(url, seal(request, parts))),
    tell(notice, parts) {
      const body = seal(notice, parts);
      // A worker may be terminated at any time. A page waits only as it wakes from a rest, when no frame is due.
      const waits = IS_WORKER || (notice.type === "running" && now() - heardAt > STALE_MS && !this.isLeaving);
      try {
        if (waits) hear(requestNow(url, body));
        else if (!(this.isLeaving && navigator.sendBeacon(url, body))) post(body).then(hear, () => {});
      } catch {
        // The session has ended.
      }
    },
    epoch: () => epoch,
    cluesTo: () => ({}),
    later: (action, milliseconds) => void setTimeout(action, milliseconds),
    nanoseconds: () => BigInt(Math.round(now() * 1e6)),
  };
}
