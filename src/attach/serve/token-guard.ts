// Admits requests to `whamm serve` that have its token. A page's own requests cannot carry the token, so a browser
// trades it for a cookie.
import type { IncomingMessage, ServerResponse } from "node:http";
import { lacksToken, requireOwnPage, Secret, withoutToken, withToken } from "../http/access.js";
import { originOf, redirect } from "../http/loopback.js";
import { OMITS_CREDENTIALS } from "../page/addresses.js";

/** All ports of a host share their cookies, so each has a name of its own. */
const cookieName = (request: IncomingMessage): string => `whamm-${new URL(originOf(request)).port || 80}`;
const OUR_COOKIE = /^(whamm-\d+)=(.*)$/;

export class TokenGuard {
  readonly token = new Secret();
  private readonly cookie = new Secret();
  private readonly showedToken = new WeakSet<IncomingMessage>();

  /**
   * Throws unless the request has the token or the cookie. Removes both from it, since it may be passed on to another
   * server.
   */
  admit(request: IncomingMessage): void {
    requireOwnPage(request);
    const { headers } = request;
    const cookies = headers.cookie?.split(/; */) ?? [];
    const hasCookie = cookies.some((cookie) => {
      const [, name, value] = OUR_COOKIE.exec(cookie) ?? [];
      return name === cookieName(request) && this.cookie.matches(value);
    });
    const plainUrl = withoutToken(request.url!, this.token);
    if (plainUrl === undefined && !hasCookie) throw lacksToken();
    if (plainUrl !== undefined) this.showedToken.add(request);
    request.url = plainUrl ?? request.url;
    headers.referer &&= withoutToken(headers.referer, this.token) ?? headers.referer;
    headers.cookie = cookies.filter((cookie) => !OUR_COOKIE.test(cookie)).join("; ");
    if (!headers.cookie || headers[OMITS_CREDENTIALS]) delete headers.cookie;
    delete headers[OMITS_CREDENTIALS];
  }

  /**
   * Gives the cookie for the token. A browser is then sent to the plain address, so that neither the page nor a
   * `Referer` has the token. True if that has answered the request.
   */
  trade(request: IncomingMessage, response: ServerResponse): boolean {
    if (!this.showedToken.has(request)) return false;
    response.setHeader(
      "set-cookie",
      `${cookieName(request)}=${this.cookie.text}; Path=/; HttpOnly; SameSite=Lax`,
    );
    const isBrowser = request.method === "GET" && request.headers["sec-fetch-mode"] === "navigate";
    if (isBrowser) redirect(response, originOf(request) + request.url);
    return isBrowser;
  }

  /** Where to redirect to, for a path of this server. A client without cookies needs the token there too. */
  addressFor(request: IncomingMessage, path: string): string {
    return originOf(request) + (this.showedToken.has(request) ? withToken(path, this.token) : path);
  }
}
