// An HTTP server for this machine's user only: on loopback, and closed to the pages of other sites.
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { fail, messageOf } from "../../diagnostics/diagnostic.js";

const ADDRESS = "127.0.0.1";
/** With any port, since a tunnel may change it. */
const LOCAL_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Handlers {
  request(request: IncomingMessage, response: ServerResponse): Promise<void>;
  upgrade?(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

export interface Listening {
  /** Ends with a slash. */
  readonly url: string;
  close(): void;
}

/** A foreign `Host` is a site whose name now leads here. A link from another site may be followed, but not loaded. */
function objectionTo({ headers, url }: IncomingMessage): string | undefined {
  const { host = "", origin, "sec-fetch-site": site, "sec-fetch-dest": use } = headers;
  if (!LOCAL_HOST.test(host)) return "this server answers only to localhost and 127.0.0.1";
  if (!url?.startsWith("/")) return "this server is no proxy for other hosts";
  const isForeign = origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`;
  const isEmbedded = (site === "cross-site" || site === "same-site") && use !== "document";
  return isForeign || isEmbedded ? "this server answers only to its own pages" : undefined;
}

export function send(
  response: ServerResponse,
  type: string,
  body: string | Uint8Array,
  headers: OutgoingHttpHeaders = {},
  status = 200,
): void {
  response.writeHead(status, {
    "content-type": type,
    "content-length": Buffer.byteLength(body),
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    ...headers,
  });
  response.end(body);
}

export function requireMethod({ method = "" }: IncomingMessage, ...allowed: string[]): void {
  if (!allowed.includes(method)) throw new HttpError(405, `this address takes ${allowed.join(" and ")}`);
}

export async function readBody(message: IncomingMessage, limit: number): Promise<Buffer> {
  const tooLarge = (): HttpError => new HttpError(413, `the limit is ${limit} bytes`);
  if (Number(message.headers["content-length"]) > limit) throw tooLarge();
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of message.iterator({ destroyOnReturn: false })) {
    if ((length += chunk.length) > limit) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function refuse(response: ServerResponse, error: unknown): void {
  if (response.headersSent) return void response.destroy();
  const status = error instanceof HttpError ? error.status : 500;
  send(response, "text/plain; charset=utf-8", `${messageOf(error)}\n`, { connection: "close" }, status);
}

/** Port 0 is any free one. */
export async function listenOnLoopback(port: number, handlers: Handlers): Promise<Listening> {
  const server = createServer((request, response) => {
    const objection = objectionTo(request);
    if (objection) refuse(response, new HttpError(403, objection));
    else handlers.request(request, response).catch((error) => refuse(response, error));
  });
  const upgraded = new Set<Duplex>();
  server.on("upgrade", (request, socket, head) => {
    upgraded.add(socket.on("error", () => {}).on("close", () => upgraded.delete(socket)));
    if (handlers.upgrade && !objectionTo(request)) handlers.upgrade(request, socket, head);
    else socket.end("HTTP/1.1 403 Forbidden\r\nconnection: close\r\n\r\n");
  });
  await new Promise<void>((resolve, reject) =>
    server.on("error", reject).listen(port, ADDRESS, resolve),
  ).catch((error) => {
    const reason = error.code === "EADDRINUSE" ? "another program does" : messageOf(error);
    fail(`cannot listen on port ${port}: ${reason}`, "choose another port; 0 takes any that is free");
  });
  return {
    url: `http://${ADDRESS}:${(server.address() as AddressInfo).port}/`,
    close() {
      server.close().closeAllConnections();
      for (const socket of upgraded) socket.destroy();
    },
  };
}
