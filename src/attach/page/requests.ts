// How the hook of a page or its worker reaches the routes of its session.
import { HOOK_ROUTE, type HookSettings, type Unreached } from "./addresses.js";

declare const SETTINGS: HookSettings;
export const settings = SETTINGS;
export const IS_WORKER = typeof document === "undefined";

// Taken now, since tests and monitoring libraries replace them.
const [fetch, { XMLHttpRequest, Blob }] = [self.fetch.bind(self), self];

export type Body = Uint8Array<ArrayBuffer> | Blob | string;

let wasRefused = false;
/** Whether a later session has taken the port. Nothing more is sent then. */
export const isRefused = (): boolean => wasRefused;

function addressOf(route: string): string {
  if (wasRefused) throw new Error("the session has ended");
  return settings.routes + route;
}

function requireSuccess(status: number): void {
  wasRefused ||= status === 403;
  if (status !== 200) throw new Error(`the session answers ${status}`);
}

/** A synchronous request. Only a worker may ask for bytes in one, so a page reads them as the low bytes of a text. */
export function requestNow(url: string, body?: Body): Uint8Array<ArrayBuffer> {
  const request = new XMLHttpRequest();
  request.open(body === undefined ? "GET" : "POST", url, false);
  if (IS_WORKER) request.responseType = "arraybuffer";
  else request.overrideMimeType("text/plain; charset=x-user-defined");
  // `slice` drops the blob's type, for which a sandboxed frame would send a CORS preflight request.
  request.send(body instanceof Blob ? body.slice() : body);
  requireSuccess(request.status);
  if (IS_WORKER) return new Uint8Array(request.response);
  const text = request.responseText;
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export const postNow = (route: string, body: Body): Uint8Array<ArrayBuffer> =>
  requestNow(addressOf(route), body);

export async function post(route: string, body: Body): Promise<Uint8Array> {
  const response = await fetch(addressOf(route), { method: "POST", body: new Blob([body]) });
  requireSuccess(response.status);
  return new Uint8Array(await response.arrayBuffer());
}

export function tellUnreached(place: Unreached): void {
  post(HOOK_ROUTE.unreached, place).catch(() => {});
}
