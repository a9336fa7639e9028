// Serves the files of one folder: none outside it, and none that is hidden.
import { createReadStream } from "node:fs";
import { readFile, realpath, stat } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { isAbsolute, join, relative } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { lookup } from "mime-types";
import sendFile from "send";
import { hasWasmMagic } from "../../wasm/sniffing.js";
import { HttpError, redirect, requireMethod, type Handlers } from "../http/loopback.js";
import { purposeOf } from "./injection.js";
import { isScriptType, type SiteContext } from "./site.js";

/** These give a page `SharedArrayBuffer`, and still let it load from other sites. */
const ISOLATION = new Map([
  ["cross-origin-opener-policy", "same-origin"],
  ["cross-origin-embedder-policy", "credentialless"],
]);
/** pnpm links each package to a hidden store, which in a workspace lies above the folder. */
const PNPM_STORE = /^.*[\\/]node_modules[\\/]\.pnpm[\\/]/s;

const isPlain = (path: string): boolean => !path.split(/[\\/]/).some((part) => part.startsWith("."));

function decode(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw new HttpError(400, "the address is malformed");
  }
}

/** Links are followed first, so that none leads out of the folder, or to a hidden file. */
async function realPathOf(root: string, name: string): Promise<string | undefined> {
  const path = isPlain(name) && (await realpath(join(root, name)).catch(() => false as const));
  if (!path) return undefined;
  const inside = PNPM_STORE.test(path) ? path.replace(PNPM_STORE, "") : relative(root, path);
  return isPlain(inside) && !isAbsolute(inside) ? path : undefined;
}

/** Only plain text gets a `charset`, since a page or a style sheet may name its own. */
function typeOf(name: string): string {
  const type =
    lookup(name.replace(/\.cjs$/i, ".js").replace(/\.wat$/i, ".txt")) || "application/octet-stream";
  return /^text\/(plain|markdown|csv)/.test(type) ? `${type}; charset=utf-8` : type;
}

/** `root` is a real path. */
export function folderSite(root: string, isolates: boolean, context: SiteContext): Handlers {
  const { catalog } = context.session;

  async function answer(
    request: IncomingMessage,
    response: ServerResponse,
    path: string,
    type: string,
  ): Promise<void> {
    response.setHeader("content-type", type).setHeader("cache-control", "no-store");
    if (isolates) response.setHeaders(ISOLATION);
    if (isScriptType(type)) catalog.glue.expect(request.url!, await readFile(path));
    const rewrite = context.injection.rewriteFor(purposeOf(request), type);
    if (rewrite)
      return pipeline(createReadStream(path), rewrite.body, response.writeHead(200, rewrite.headers({})));
    if (!request.headers.range && hasWasmMagic(await buffer(createReadStream(path, { end: 7 }))))
      catalog.expect(await readFile(path), { paths: [path], url: request.url });
    // The session learns a module's name when the file is sent, so the answer is never "not modified".
    sendFile(request, encodeURIComponent(path), { dotfiles: "allow", etag: false, lastModified: false }).pipe(
      response,
    );
  }

  return {
    async request(request, response) {
      requireMethod(request, "GET", "HEAD");
      const [, address, query] = /^([^?]*)(.*)$/s.exec(request.url!)!;
      const name = decode(address.endsWith("/") ? `${address}index.html` : address);
      const path = await realPathOf(root, name);
      const stats = path === undefined ? undefined : await stat(path);
      if (stats?.isFile()) return answer(request, response, path!, typeOf(name));
      if (!stats?.isDirectory()) throw new HttpError(404, "there is no such file");
      redirect(response, context.guard.addressFor(request, `${address}/${query}`));
    },
  };
}
