// A proxy in front of the server that the user has named. Every request goes to that server, whatever host it asks for.
import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { join } from "node:path";
import type { Socket } from "node:net";
import { unescape } from "node:querystring";
import { Duplex, PassThrough } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { constants, createBrotliDecompress, createUnzip } from "node:zlib";
import { Decompress } from "fzstd";
import { createProxyServer } from "httpxy";
import { messageOf } from "../../diagnostics/diagnostic.js";
import { hasWasmMagic } from "../../wasm/sniffing.js";
import { HttpError, originOf, readAll, type Handlers } from "../http/loopback.js";
import { GAPS } from "./gaps.js";
import { purposeOf } from "./injection.js";
import { isScriptType, type SiteContext } from "./site.js";

const MOST_IN_A_MODULE = 2 ** 30;
const OF_ONE_HOP = [
  "connection",
  "keep-alive",
  "upgrade",
  "http2-settings",
  "proxy-authorization",
  "trailer",
];
const CONDITIONS = ["if-none-match", "if-modified-since"];
const OF_THE_OLD_BODY = ["content-encoding", "content-length", "etag", "last-modified"];
const MAY_BE_MODULE = /^(application\/(wasm|octet-stream)|$)/i;

const without = (headers: IncomingHttpHeaders, names: readonly string[]): IncomingHttpHeaders =>
  Object.fromEntries(
    Object.entries(headers).filter(([name, value]) => value !== undefined && !names.includes(name)),
  );

/** Node 20 has no zstd of its own. */
async function* unzstd(body: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  const ready: Buffer[] = [];
  const decoder = new Decompress((chunk) => ready.push(Buffer.from(chunk)));
  for await (const chunk of body) {
    decoder.push(chunk);
    yield* ready.splice(0);
  }
  decoder.push(new Uint8Array(), true);
  yield* ready;
}

/** These decoders accept an empty body too. */
const unzip = (): Duplex => createUnzip({ finishFlush: constants.Z_SYNC_FLUSH });
const DECODERS = new Map<string, () => Duplex>([
  ["identity", () => new PassThrough()],
  ["gzip", unzip],
  ["deflate", unzip],
  ["br", () => createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH })],
  ["zstd", () => Duplex.from(unzstd)],
]);

/** Where a development server that runs in this folder may have the file, so that its source map is found. */
function pathsOf(url: string): string[] {
  const { pathname } = new URL(`http://localhost${url}`);
  const path = unescape(pathname);
  return path.startsWith("/@fs/") ? [path.slice("/@fs".length)] : [join(".", path), join("public", path)];
}

export function proxySite(target: URL, { guard, injection, session }: SiteContext): Handlers {
  const proxy = createProxyServer({
    target: target.origin,
    changeOrigin: true,
    selfHandleResponse: true,
    agent: false,
  });
  const waiting = new WeakMap<IncomingMessage, (answer: IncomingMessage) => void>();
  proxy.on("proxyRes", (answer, request) => waiting.get(request)!(answer));
  // The library would leave the far side of a WebSocket open, and with it this process.
  proxy.on("proxyReqWs", (outgoing, _, socket) => {
    socket.on("close", () => outgoing.socket?.destroy());
  });

  /** Rewrites the headers so that the proxied server sees the request come from its own pages. */
  function readdress(request: IncomingMessage, dropped: readonly string[]): void {
    request.headers = without(request.headers, dropped);
    for (const name of ["origin", "referer"] as const) {
      const value = request.headers[name];
      if (value) request.headers[name] = value.replace(originOf(request), target.origin);
    }
  }

  const seenScripts = new Set<string>();

  /** Passes a script on as it comes, and keeps a copy. */
  async function* copying(answer: IncomingMessage, decoder: Duplex, url: string): AsyncIterable<Buffer> {
    const chunks: Buffer[] = [];
    for await (const chunk of answer) {
      chunks.push(chunk);
      yield chunk;
    }
    seenScripts.add(url);
    const script = await pipeline(chunks, decoder, buffer).catch(() => undefined);
    if (script) session.catalog.glue.expect(url, script);
  }

  function answerTo(request: IncomingMessage, response: ServerResponse): Promise<IncomingMessage> {
    // The session learns a module's name, and finds its JavaScript glue, from the answers that pass through.
    const isNewScript = request.headers["sec-fetch-dest"] === "script" && !seenScripts.has(request.url!);
    const mustBeSent =
      isNewScript || injection.mayRewrite(purposeOf(request)) || /\.wasm(\?|$)/.test(request.url!);
    readdress(request, [...OF_ONE_HOP, ...(mustBeSent ? CONDITIONS : [])]);
    request.headers["accept-encoding"] = "identity";
    return new Promise((resolve, reject) => {
      waiting.set(request, resolve);
      proxy
        .web(request, response)
        .catch((error) =>
          reject(new HttpError(502, `${target.origin} does not answer: ${error.code ?? messageOf(error)}`)),
        );
    });
  }

  /** Turns a redirect to the proxied server, however its address is spelt, into one to the proxy. */
  function relocated(request: IncomingMessage, location: string): string {
    const url = URL.parse(location, target.origin + request.url);
    if (url?.origin !== target.origin) return location;
    return guard.addressFor(request, url.pathname + url.search + url.hash);
  }

  return {
    async request(request, response) {
      const answer = await answerTo(request, response);
      const { statusCode: status = 502, statusMessage } = answer;
      const headers = without(answer.headers, [...OF_ONE_HOP, "transfer-encoding", "set-cookie"]);
      const { location, "content-type": type = "", "content-encoding": encoding = "identity" } = headers;
      if (location) headers.location = relocated(request, location);
      response.appendHeader("set-cookie", answer.headers["set-cookie"] ?? []);
      const start = (chosen: OutgoingHttpHeaders): ServerResponse => {
        response.writeHead(status, statusMessage, chosen).flushHeaders();
        return response;
      };

      const isWhole = request.method !== "HEAD" && ![204, 205, 206, 304].includes(status);
      const rewrite = isWhole && injection.rewriteFor(purposeOf(request), type);
      const mayBeModule =
        isWhole && MAY_BE_MODULE.test(type) && (type.includes("wasm") || /\.wasm\b/.test(request.url!));
      const decoder = DECODERS.get(encoding.toLowerCase());
      if (rewrite && !decoder) session.noteGap(GAPS.encoding);
      const isScript = decoder && status === 200 && isWhole && isScriptType(type);
      const body = isScript ? copying(answer, decoder(), request.url!) : answer;
      if (!decoder || !(rewrite || mayBeModule)) return pipeline(body, start(headers));

      const plain = without(headers, OF_THE_OLD_BODY);
      if (rewrite)
        return pipeline(body, decoder(), rewrite.body, start({ ...plain, ...rewrite.headers(headers) }));
      const bytes = await pipeline(answer, decoder(), (whole) => readAll(whole, MOST_IN_A_MODULE));
      if (hasWasmMagic(bytes))
        session.catalog.expect(bytes, { paths: pathsOf(request.url!), url: request.url });
      start({ ...plain, "content-length": bytes.length, "cache-control": "no-store" }).end(bytes);
    },

    // Hot reload comes through a WebSocket.
    webSocket(request, socket, head) {
      readdress(request, []);
      return proxy.ws(request, socket as Socket, {}, head);
    },
  };
}
