// Which answers get the hook, and how: pages by a tag, and workers by a first statement.
import { readFileSync } from "node:fs";
import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from "node:http";
import { buffer } from "node:stream/consumers";
import { entryOf } from "../../state/grouping.js";
import { PAGE_HOOK } from "../files.js";
import { Secret } from "../http/access.js";
import { originOf } from "../http/loopback.js";
import { HOOK_PATH, HOOK_ROUTE, MARK, type HookSettings } from "../page/addresses.js";
import { pageWithHook } from "./page-rewriter.js";
import { admittingHook, POLICY_HEADERS, type HookSources } from "./policy.js";
import { SERVICE_WORKER_PRELUDE } from "./service-worker.js";
import { sha256 } from "../../wasm/digest.js";

const MOST_WORKERS = 10_000;
const XHTML = /^application\/xhtml\+xml\b/i;
/** Matches comments and then "use strict", which works only at the very start of a script. */
const STRICT = /^(?:\s|\/\/.*|\/\*[^*]*\*+(?:[^*/][^*]*\*+)*\/)*(["'])use strict\1/;

/** What a browser wants a resource for. `use` and `mode` are those of the Fetch standard. */
export interface Purpose {
  readonly origin: string;
  readonly url: string;
  readonly use: string;
  readonly mode?: string;
  /** For a worker without an address on the server. */
  readonly isModule?: boolean;
}

export function purposeOf(request: IncomingMessage): Purpose {
  const { "sec-fetch-dest": use = "document", "sec-fetch-mode": mode } = request.headers;
  return { origin: originOf(request), url: request.url!, use, mode };
}

export interface Rewrite {
  body(original: AsyncIterable<Buffer>): AsyncIterable<Buffer>;
  /** The headers to set, given those of the original. */
  headers(original: IncomingHttpHeaders): OutgoingHttpHeaders;
}

/** Puts the prelude on the script's first line, so that the lines of its source map still fit. */
export function withPrelude(script: string, prelude: string): string {
  // A worker may start more of its kind from its own address.
  if (script.includes(prelude)) return script;
  const plain = script.replace(/^\xef\xbb\xbf/, "").replace(/^#!/, "//");
  return `${STRICT.test(plain.slice(0, 10_000)) ? '"use strict";' : ""}${prelude}${plain}`;
}

export interface InjectionOptions {
  readonly isRecording: boolean;
  /** The host of the proxied server, if there is one. */
  readonly host?: string;
  onUtf16(): void;
}

export class Injection {
  readonly key = new Secret();
  readonly routes = `${HOOK_PATH}${this.key.text}/`;
  private readonly trustedName = `whamm-${new Secret().text.slice(0, 8)}`;
  private readonly loaderName = `${this.trustedName}-loader`;
  private readonly scripts = new Map<string, { text: string; hash: string }>();
  /** A request does not show whether a worker is an ES module or a classic script, so the hook tells us beforehand. */
  private readonly isModuleWorker = new Map<string, boolean>();

  constructor(private readonly options: InjectionOptions) {}

  scriptFor(origin: string): { text: string; hash: string } {
    return entryOf(this.scripts, origin, () => {
      const { trustedName, options } = this;
      const settings: HookSettings = {
        routes: origin + this.routes,
        trustedName,
        isRecording: options.isRecording,
      };
      const hook = readFileSync(PAGE_HOOK, "utf8");
      const text = `"use strict";{const SETTINGS = ${JSON.stringify(settings)};${hook}\n}`;
      return { text, hash: `sha256-${sha256(text).toString("base64")}` };
    });
  }

  expectWorker(address: string, isModule: boolean): void {
    if (this.isModuleWorker.size >= MOST_WORKERS) this.isModuleWorker.clear();
    this.isModuleWorker.set(address, isModule);
  }

  /** Whether the answer may need the hook, so that a copy in the browser's cache will not do. */
  mayRewrite(purpose: Purpose): boolean {
    return ["text/html", "text/javascript"].some((type) => this.bodyRewrite(purpose, type));
  }

  rewriteFor(purpose: Purpose, type: string): Rewrite | undefined {
    const body = this.bodyRewrite(purpose, type);
    const headers: Rewrite["headers"] = (original) => {
      const changed: OutgoingHttpHeaders = { "cache-control": "no-store", [MARK]: this.routes };
      for (const name of POLICY_HEADERS) {
        if (original[name]) changed[name] = admittingHook(String(original[name]), this.sources(purpose));
      }
      return changed;
    };
    return body && { body, headers };
  }

  private sources({ origin }: Purpose): HookSources {
    const { host } = this.options;
    return {
      prefix: origin + HOOK_PATH,
      hash: this.scriptFor(origin).hash,
      trustedNames: [this.trustedName, this.loaderName],
      hosts: host === undefined ? undefined : [host, new URL(origin).host],
    };
  }

  private bodyRewrite(purpose: Purpose, type: string): Rewrite["body"] | undefined {
    const src = purpose.origin + this.routes + HOOK_ROUTE.script;
    if (/^(document|i?frame|object|embed)$/.test(purpose.use)) {
      const isXml = XHTML.test(type);
      if (!isXml && !/^text\/html\b/i.test(type)) return undefined;
      const sources = this.sources(purpose);
      const script = { src, integrity: sources.hash, crossorigin: "anonymous" };
      const changes = { script, amendPolicy: (policy: string) => admittingHook(policy, sources) };
      return (body) => pageWithHook(body, changes, { isXml, onUtf16: this.options.onUtf16 });
    }
    const prelude = /script/i.test(type) && this.preludeFor(purpose, JSON.stringify(src));
    if (!prelude) return undefined;
    return async function* (body) {
      // As Latin-1, so that every byte comes through unchanged.
      yield Buffer.from(withPrelude((await buffer(body)).toString("latin1"), prelude), "latin1");
    };
  }

  private preludeFor({ url, use, mode, isModule }: Purpose, src: string): string | undefined {
    // The imports of a worker that is an ES module are fetched as workers too, but in another mode.
    if (!use.endsWith("worker") || mode === "cors") return undefined;
    if (use === "serviceworker") return SERVICE_WORKER_PRELUDE;
    isModule ??= this.isModuleWorker.get(url);
    if (isModule === undefined) return undefined;
    const trusted = `self.trustedTypes?.createPolicy("${this.loaderName}",{createScriptURL:()=>${src}}).createScriptURL("")`;
    return isModule ? `import ${src};` : `importScripts(${trusted}??${src});`;
  }
}
