// An HTTP server, on loopback as a rule, and what its routes share.
import { createServer, IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import { addressText, isLoopback, type Address } from "./address.js";

/** With any port, since a tunnel may change it. */
const LOCAL_HOST = /^(localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/i;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(message);
  }
}

/** Both refuse a request by throwing. */
export interface Handlers {
  request(request: IncomingMessage, response: ServerResponse): Promise<void>;
  webSocket?(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void>;
}

export interface Listening {
  readonly url: string;
  close(): void | Promise<void>;
}

/**
 * Node treats every `Upgrade` header as a demand to switch protocols. Most are only offers, such as h2c, and get a
 * plain answer.
 */
class Request extends IncomingMessage {
  private offersUpgrade?: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade === true && this.headers.upgrade?.toLowerCase() === "websocket";
  }

  set upgrade(value: boolean) {
    this.offersUpgrade = value;
  }
}

/** This server's origin as the client knows it. */
export const originOf = ({ headers }: IncomingMessage): string => `http://${headers.host!.toLowerCase()}`;

/** Refuses a foreign `Host`, which is a site whose name has been pointed at this machine (DNS rebinding). */
async function requireLocal({ headers, url }: IncomingMessage): Promise<void> {
  if (!LOCAL_HOST.test(headers.host ?? ""))
    throw new HttpError(403, "this server answers only to localhost and 127.0.0.1");
  if (!url?.startsWith("/")) throw new HttpError(403, "this server is no proxy for other hosts");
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

export function redirect(response: ServerResponse, location: string): void {
  send(response, "text/plain", "", { location }, 302);
}

export function requireMethod({ method = "" }: IncomingMessage, ...allowed: string[]): void {
  if (!allowed.includes(method))
    throw new HttpError(405, `this address takes ${allowed.join(" and ")}`, { allow: allowed.join(", ") });
}

export async function readAll(body: AsyncIterable<Uint8Array>, limit: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of body) {
    if ((length += chunk.length) > limit) throw new HttpError(413, `the limit is ${limit} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  if (Number(request.headers["content-length"]) > limit)
    throw new HttpError(413, `the limit is ${limit} bytes`);
  return readAll(request.iterator({ destroyOnReturn: false }), limit);
}

function refuse(response: ServerResponse, error: unknown): void {
  if (response.headersSent) return void response.destroy();
  const { status, headers } = error instanceof HttpError ? error : { status: 500, headers: {} };
  const text = `${messageOf(error)}\n`;
  send(response, "text/plain; charset=utf-8", text, { ...headers, connection: "close" }, status);
}

/** Port 0 is any free one. The address ends with a slash. */
export async function listenAt({ host, port }: Address, handlers: Handlers): Promise<Listening> {
  const admit = isLoopback(host) ? requireLocal : async (): Promise<void> => {};
  const server = createServer({ IncomingMessage: Request }, (request, response) => {
    admit(request)
      .then(() => handlers.request(request, response))
      .catch((error) => refuse(response, error));
  });
  const upgraded = new Set<Duplex>();
  if (handlers.webSocket)
    server.on("upgrade", (request, socket, head) => {
      upgraded.add(socket.on("error", () => {}).on("close", () => upgraded.delete(socket)));
      admit(request)
        .then(() => handlers.webSocket!(request, socket, head))
        .catch((error) => {
          if (!(error instanceof HttpError)) socket.destroy();
          else socket.end(`HTTP/1.1 ${error.status} Refused\r\nconnection: close\r\n\r\n`);
        });
    });
  await new Promise<void>((resolve, reject) => server.on("error", reject).listen(port, host, resolve)).catch(
    (error) => {
      if (error.code === "EADDRNOTAVAIL" || error.syscall === "getaddrinfo")
        fail(
          `cannot listen on ${host}: it is no address of this machine`,
          "0.0.0.0 stands for all that it has",
        );
      const reason = error.code === "EADDRINUSE" ? "another program does" : messageOf(error);
      fail(`cannot listen on port ${port}: ${reason}`, "choose another port; 0 takes any that is free");
    },
  );
  return {
    url: `http://${addressText({ host, port: (server.address() as AddressInfo).port })}/`,
    close() {
      server.close().closeAllConnections();
      for (const socket of upgraded) socket.destroy();
    },
  };
}
