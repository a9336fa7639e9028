// What Vite needs beyond Rollup's hooks: its workers' builds, and its development server.
import { existsSync } from "node:fs";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { join, posix } from "node:path";
import { unescape } from "node:querystring";
import type { Loose } from "../../attach/hook/intercept.js";
import { ASSET_FILE, instrumentAsset, WASM_FILE } from "../assets.js";
import type { Instrumenter, Warn } from "../instrumenter.js";
import { standInFor, WATCHER_SCRIPT } from "../scripts.js";
import { rollupHooks } from "./rollup.js";

const ANY_FILE = "/@fs/";

/** Holds a response back, and sends what `change` makes of it. Vite still decides which files may be sent. */
function changeResponse(
  response: ServerResponse,
  change: (body: Buffer) => Promise<Buffer | undefined>,
  onError: (error: unknown) => void,
): void {
  const { writeHead, write, end } = response;
  const chunks: Uint8Array[] = [];
  async function send(): Promise<void> {
    Object.assign(response, { writeHead, write, end });
    const body = Buffer.concat(chunks);
    const changed = response.statusCode === 200 ? await change(body) : undefined;
    if (changed) response.setHeader("content-length", changed.length).setHeader("cache-control", "no-store");
    response.end(changed ?? body);
  }
  Object.assign(response, {
    writeHead(status: number, headers: OutgoingHttpHeaders = {}) {
      response.statusCode = status;
      for (const [name, value] of Object.entries(headers)) response.setHeader(name, value!);
      return response;
    },
    write: (chunk: Uint8Array | string) => chunks.push(Buffer.from(chunk)) > 0,
    end(chunk: Uint8Array | string = "") {
      chunks.push(Buffer.from(chunk));
      send().catch(onError);
      return response;
    },
  });
}

/** The file behind a URL, if that is a module or a public script. Other scripts pass through `transform`. */
function assetAt(url: string, { base, root, publicDir }: Loose): string | undefined {
  if (!ASSET_FILE.test(url)) return undefined;
  const path = posix.join("/", unescape(url.replace(/\?.*/s, "").replace(base, "/")));
  if (publicDir && existsSync(join(publicDir, path))) return join(publicDir, path);
  if (!WASM_FILE.test(url)) return undefined;
  return path.startsWith(ANY_FILE) ? path.slice(ANY_FILE.length - 1) : join(root, path);
}

function serve(instrumenter: Instrumenter, { config, middlewares, watcher, moduleGraph, ws }: Loose): void {
  const warn: Warn = (message) => config.logger.warn(`[whamm] ${message}`);
  middlewares.use((request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void) => {
    const path = assetAt(request.url!, config);
    if (path === undefined) return next();
    // These would be answered for the original.
    for (const name of ["if-none-match", "if-modified-since", "range"]) delete request.headers[name];
    changeResponse(response, (body) => instrumentAsset(instrumenter, path, body, warn), next);
    next();
  });
  watcher.add(instrumenter.watchedFiles);
  watcher.on("all", (_: string, path: string) => {
    if (!instrumenter.watchedFiles.includes(path)) return;
    moduleGraph.invalidateAll();
    instrumenter.readScripts(warn).then(
      () => ws.send({ type: "full-reload" }),
      ({ message }: Error) => {
        config.logger.error(`[whamm] ${message}`);
        ws.send({ type: "error", err: { message, stack: "", plugin: "whamm" } });
      },
    );
  });
}

export function viteHooks(instrumenter: Instrumenter): Loose {
  let base: string | undefined;
  return {
    ...rollupHooks(instrumenter),
    config: () => ({
      worker: { plugins: () => [{ name: "whamm", load: standInFor, ...rollupHooks(instrumenter) }] },
    }),
    configResolved(config: Loose) {
      instrumenter.root = config.root;
    },
    configureServer(server: Loose) {
      base = server.config.base;
      // The package may be a link to somewhere outside the project.
      server.config.server.fs.allow.push(WATCHER_SCRIPT);
      serve(instrumenter, server);
    },
    // A build has the watcher in each entry.
    transformIndexHtml() {
      const src = base && posix.join(base, ANY_FILE, WATCHER_SCRIPT);
      return src ? [{ tag: "script", attrs: { type: "module", src }, injectTo: "head-prepend" }] : [];
    },
  };
}
