// Stands in front of the server that the user has named. Every request goes to that one, whatever it asks for.
import {
  request as plainRequest,
  type ClientRequest,
  type IncomingMessage,
  type ServerResponse,
} from "node:http";
import { request as secureRequest } from "node:https";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { pipeline } from "node:stream/promises";
import { brotliDecompressSync, unzipSync } from "node:zlib";
import { messageOf } from "../../diagnostics/diagnostic.js";
import { hasWasmMagic } from "../../wasm/sniffing.js";
import { HttpError, readBody } from "../http/loopback.js";
import type { Injection, OnModule, Site } from "./site.js";

const [MOST_UPLOADED, MOST_REWRITTEN] = [256 * 2 ** 20, 512 * 2 ** 20];
const OF_ONE_HOP = ["connection", "keep-alive", "transfer-encoding", "upgrade", "proxy-authorization"];
const CONDITIONS = ["if-none-match", "if-modified-since", "range"];
/** The page's own policy would forbid the hook and its requests. */
const OF_THE_OLD_BODY = ["content-encoding", "etag", "last-modified", "content-security-policy"];
const MAY_BE_MODULE = /^(application\/(wasm|octet-stream)|$)/i;

type Headers = IncomingMessage["headers"];

const without = (headers: Headers, names: readonly string[]): Headers =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !names.includes(name)));

function decompressed(body: Buffer, { "content-encoding": encoding = "identity" }: Headers): Buffer {
  const limits = { maxOutputLength: MOST_REWRITTEN };
  if (encoding === "identity") return body;
  return encoding === "br" ? brotliDecompressSync(body, limits) : unzipSync(body, limits);
}

/** Where a development server that runs in this folder may have the file, so that its source map is found. */
function pathsOf(url: string): string[] {
  const { pathname } = new URL(url, "http://localhost");
  const path = pathname.replace(/%[\da-f]{2}/gi, (code) => Buffer.from(code.slice(1), "hex").toString());
  return path.startsWith("/@fs/") ? [path.slice("/@fs".length)] : [join(".", path), join("public", path)];
}

export function proxySite(target: URL, injection: Injection, onModule: OnModule): Site {
  function forward({ method, url, headers: given }: IncomingMessage, headers: Headers): ClientRequest {
    const own = { ...headers, host: target.host };
    for (const name of ["origin", "referer"] as const) {
      if (own[name]) own[name] = own[name].replace(`http://${given.host}`, target.origin);
    }
    const request = target.protocol === "https:" ? secureRequest : plainRequest;
    return request(new URL(target.origin), { method, path: url, headers: own, agent: false });
  }

  async function answerTo(request: IncomingMessage, response: ServerResponse): Promise<IncomingMessage> {
    const body = await readBody(request, MOST_UPLOADED);
    // A module's name is learnt as it passes.
    const mustBeSent = injection.mayRewrite(request) || /\.wasm(\?|$)/.test(request.url!);
    const dropped = [...OF_ONE_HOP, ...(mustBeSent && !request.headers.range ? CONDITIONS : [])];
    const outgoing = forward(request, {
      ...without(request.headers, dropped),
      "accept-encoding": "identity",
    });
    response.on("close", () => outgoing.destroy());
    return new Promise((resolve, reject) => {
      outgoing.on("error", (error: NodeJS.ErrnoException) =>
        reject(new HttpError(502, `${target.origin} does not answer: ${error.code ?? messageOf(error)}`)),
      );
      outgoing.on("response", resolve).end(body);
    });
  }

  return {
    async request(request, response) {
      const answer = await answerTo(request, response);
      const { statusCode: status = 502 } = answer;
      const headers = without(answer.headers, OF_ONE_HOP);
      const { location, "content-type": type = "" } = headers;
      if (location?.startsWith(`${target.origin}/`))
        headers.location = `http://${request.headers.host}${location.slice(target.origin.length)}`;
      const isWhole = request.method !== "HEAD" && ![204, 206, 304].includes(status);
      const rewrite = isWhole && injection.rewriteFor(request, type);
      const mayBeModule =
        isWhole && MAY_BE_MODULE.test(type) && (type.includes("wasm") || /\.wasm\b/.test(request.url!));
      if (!rewrite && !mayBeModule) {
        response.writeHead(status, headers).flushHeaders();
        return pipeline(answer, response);
      }
      const original = decompressed(await readBody(answer, MOST_REWRITTEN), headers);
      if (hasWasmMagic(original)) onModule(original, { paths: pathsOf(request.url!), url: request.url });
      const body = rewrite ? rewrite(original) : original;
      const fresh = { "content-length": body.length, "cache-control": "no-store" };
      response.writeHead(status, { ...without(headers, OF_THE_OLD_BODY), ...fresh }).end(body);
    },

    // Hot reload comes through a WebSocket.
    upgrade(request, socket, head) {
      const outgoing = forward(request, request.headers);
      const relay = ({ statusCode, statusMessage, rawHeaders }: IncomingMessage): string => {
        const lines = rawHeaders.map((text, at) => (at % 2 === 0 ? `${text}: ` : `${text}\r\n`));
        return `HTTP/1.1 ${statusCode} ${statusMessage}\r\n${lines.join("")}\r\n`;
      };
      outgoing.on("upgrade", (answer, other: Duplex, otherHead: Buffer) => {
        socket.write(relay(answer));
        socket.write(otherHead);
        other.write(head);
        other.on("error", () => {}).on("close", () => socket.destroy());
        socket
          .on("close", () => other.destroy())
          .pipe(other)
          .pipe(socket);
      });
      outgoing.on("response", ({ statusCode, statusMessage }) =>
        socket.end(`HTTP/1.1 ${statusCode} ${statusMessage}\r\n\r\n`),
      );
      outgoing.on("error", () => socket.destroy()).end();
      socket.on("close", () => outgoing.destroy());
    },
  };
}
