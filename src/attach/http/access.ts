// Who may connect. Every user of the machine can reach loopback, so a request must show the token of the printed address.
import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { HttpError, originOf } from "./loopback.js";

export class Secret {
  readonly text = randomBytes(24).toString("hex");

  matches(guess: string): boolean {
    const [given, own] = [Buffer.from(guess), Buffer.from(this.text)];
    return given.length === own.length && timingSafeEqual(given, own);
  }
}

export const lacksToken = (): HttpError =>
  new HttpError(403, "this needs the token: open the whole address that whamm printed");

export function withToken(address: string, token: Secret): string {
  return address.replace(
    /^[^#]*/,
    (start) => `${start}${start.includes("?") ? "&" : "?"}token=${token.text}`,
  );
}

/** The address without this token, if it has it. A `token` of the application's own stays. */
export function withoutToken(address: string, token: Secret): string | undefined {
  const [, path, query = ""] = /^([^?]*)(?:\?(.*))?$/s.exec(address)!;
  const pairs = query.split("&");
  const others = pairs.filter((pair) => !(pair.startsWith("token=") && token.matches(pair.slice(6))));
  if (others.length === pairs.length) return undefined;
  return others.length > 0 ? `${path}?${others.join("&")}` : path;
}

/** Whether a page of another origin makes the request. A link from there may be followed. */
export function isForeign(request: IncomingMessage): boolean {
  const { origin, "sec-fetch-site": site, "sec-fetch-dest": use } = request.headers;
  if (origin !== undefined && origin.toLowerCase() !== originOf(request)) return true;
  return (site === "cross-site" || site === "same-site") && use !== "document";
}

export function requireOwnPage(request: IncomingMessage): void {
  if (isForeign(request)) throw new HttpError(403, "this server answers only to its own pages");
}
