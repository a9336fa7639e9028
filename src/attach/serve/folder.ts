// Serves the files of one folder: none outside it, and none that is hidden.
import { createReadStream, type Stats } from "node:fs";
import { readFile, realpath, stat } from "node:fs/promises";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { extname, isAbsolute, join, relative } from "node:path";
import { pipeline } from "node:stream/promises";
import { hasWasmMagic } from "../../wasm/sniffing.js";
import { HttpError, requireMethod, send } from "../http/loopback.js";
import type { Injection, OnModule, Site } from "./site.js";

const TYPES = new Map(
  Object.entries({
    "text/html": "html htm",
    "text/javascript": "js mjs cjs",
    "text/css": "css",
    "text/plain; charset=utf-8": "txt md wat csv",
    "application/wasm": "wasm",
    "application/json": "json map webmanifest",
    "application/xml": "xml",
    "application/pdf": "pdf",
    "image/svg+xml": "svg",
    "image/jpeg": "jpg jpeg",
    "image/x-icon": "ico",
    "audio/mpeg": "mp3",
  }).flatMap(([type, extensions]) => extensions.split(" ").map((extension) => [`.${extension}`, type])),
);
for (const type of "image/png image/gif image/webp image/avif font/woff font/woff2 font/ttf font/otf audio/wav audio/ogg video/mp4 video/webm".split(
  " ",
))
  TYPES.set(`.${type.split("/")[1]}`, type);

/** These give a page `SharedArrayBuffer`, and still let it load from other sites. */
const ISOLATION = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "credentialless",
};
/** A larger file is streamed, unless it is a `.wasm` or needs the hook. */
const MOST_BUFFERED = 32 * 2 ** 20;

const notFound = (): HttpError => new HttpError(404, "there is no such file");
const isPlain = (path: string): boolean => !path.split(/[\\/]/).some((part) => part.startsWith("."));

function decode(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw new HttpError(400, "the address is malformed");
  }
}

/** Links are followed first, so that none leads out of the folder, or to a hidden file. */
async function find(root: string, name: string): Promise<{ path: string; stats: Stats } | undefined> {
  const path = isPlain(name) && (await realpath(join(root, name)).catch(() => false as const));
  if (!path) return undefined;
  const inside = relative(root, path);
  return isPlain(inside) && !isAbsolute(inside) ? { path, stats: await stat(path) } : undefined;
}

/** Media, and databases that are read in parts, ask for one range. */
function rangeOf({ headers }: IncomingMessage, size: number): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(headers.range ?? "") ?? [];
  if (!first && !last) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(Number(last), size - 1) : size - 1;
  if (start > end) throw new HttpError(416, "the file has no such range");
  return { start, end };
}

export interface FolderOptions {
  /** Its real path. */
  readonly root: string;
  readonly isolates: boolean;
  readonly injection: Injection;
  readonly onModule: OnModule;
}

export function folderSite({ root, isolates, injection, onModule }: FolderOptions): Site {
  async function sendFile(
    request: IncomingMessage,
    response: ServerResponse,
    name: string,
    path: string,
    size: number,
  ): Promise<void> {
    const type = TYPES.get(extname(name).toLowerCase()) ?? "application/octet-stream";
    const headers: OutgoingHttpHeaders = { ...(isolates && ISOLATION), "accept-ranges": "bytes" };
    const rewrite = injection.rewriteFor(request, type);
    const range = rewrite ? undefined : rangeOf(request, size);
    if (!range && (rewrite || size <= MOST_BUFFERED || type === "application/wasm")) {
      const bytes = await readFile(path);
      if (hasWasmMagic(bytes)) onModule(bytes, { paths: [path], url: request.url });
      return send(response, type, rewrite?.(bytes) ?? bytes, headers);
    }
    if (range) headers["content-range"] = `bytes ${range.start}-${range.end}/${size}`;
    const length = range ? range.end + 1 - range.start : size;
    response.writeHead(range ? 206 : 200, { ...headers, "content-type": type, "content-length": length });
    if (request.method === "HEAD") response.end();
    else await pipeline(createReadStream(path, range), response);
  }

  return {
    async request(request, response) {
      requireMethod(request, "GET", "HEAD");
      const [, address, query] = /^([^?]*)(.*)$/s.exec(request.url!)!;
      const name = decode(address.endsWith("/") ? `${address}index.html` : address);
      const found = await find(root, name);
      if (found?.stats.isFile()) return sendFile(request, response, name, found.path, found.stats.size);
      if (!found?.stats.isDirectory()) throw notFound();
      // Two slashes would name another host.
      send(response, "text/plain", "", { location: `/${address.replace(/^[\\/]+/, "")}/${query}` }, 302);
    },
  };
}
