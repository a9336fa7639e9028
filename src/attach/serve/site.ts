// What `whamm serve` stands in front of, and how its pages and workers get the hook.
import type { IncomingMessage } from "node:http";
import type { Handlers } from "../http/loopback.js";
import { HOOK_PATH, workerWithHook } from "../page/addresses.js";
import type { Clues } from "../protocol.js";

export type Site = Handlers;

/** Called with each module that a site sends. */
export type OnModule = (bytes: Uint8Array, clues: Clues) => void;

export type Rewrite = (body: Buffer) => Buffer;

const MOST_WORKERS = 10_000;
const TAG = `<script src="${HOOK_PATH}"></script>`;
/** What must stay ahead of a script: a mark of byte order, comments, the doctype, and these tags with their attributes. */
const OPENING =
  /^(?:\xef\xbb\xbf)?(?:\s|<!--[^]*?-->|<\?[^>]*>|<(?:!doctype|html|head|meta(?=\s+charset))(?=[\s>])(?:"[^"]*"|'[^']*'|[^>"'])*>)*/i;
const POLICY = /<meta\s[^>]*http-equiv\s*=\s*["']?content-security-policy[^>]*>/gi;

/** As Latin-1, so that text in any encoding that extends ASCII comes through unchanged. */
const asText =
  (change: (text: string) => string): Rewrite =>
  (body) =>
    Buffer.from(change(body.toString("latin1")), "latin1");

/** The page's own policy would forbid the hook and its requests. */
const pageWithHook = asText((html) =>
  /^(\xff\xfe|\xfe\xff)/.test(html)
    ? html
    : html.replace(POLICY, "").replace(OPENING, (opening) => opening + TAG),
);

export class Injection {
  /** A request does not tell a module's worker from a classic one, so the hook does. */
  private readonly isModuleWorker = new Map<string, boolean>();

  expectWorker(address: string, isModule: boolean): void {
    if (this.isModuleWorker.size >= MOST_WORKERS) this.isModuleWorker.clear();
    this.isModuleWorker.set(address, isModule);
  }

  /** Whether the answer may need the hook, so that a copy in the browser's cache will not do. */
  mayRewrite(request: IncomingMessage): boolean {
    return ["text/html", "text/javascript"].some((type) => this.rewriteFor(request, type));
  }

  rewriteFor({ url = "", headers }: IncomingMessage, type = ""): Rewrite | undefined {
    const use = headers["sec-fetch-dest"] ?? "document";
    if (/^(document|i?frame)$/.test(use)) return /^text\/html\b/i.test(type) ? pageWithHook : undefined;
    const isModule = this.isModuleWorker.get(url);
    // The imports of a module's worker are fetched as workers too, but in another mode.
    const isWorker = /^(shared)?worker$/.test(use) && headers["sec-fetch-mode"] !== "cors";
    if (!isWorker || isModule === undefined || !/script/i.test(type)) return undefined;
    return asText((script) => workerWithHook(script, isModule, `http://${headers.host}`));
  }
}
