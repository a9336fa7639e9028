// The report of a program that still runs: a page, and metrics for Prometheus.
import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Row } from "../../state/row.js";
import { LIVE_PAGE } from "../../report/html/document.js";
import { STATE_LENGTH_HEADER, type LiveState } from "../../report/html/page-data.js";
import {
  renderReport,
  streamReport,
  type Format,
  type RenderOptions,
  type ReportModule,
} from "../../report/render.js";
import { lacksToken, requireOwnPage, Secret, withoutToken, withToken } from "../http/access.js";
import { isLoopback, parseAddress } from "../http/address.js";
import { HttpError, listenAt, readBody, requireMethod, send, type Listening } from "../http/loopback.js";
import { Monitoring, MONITORING_ROUTES } from "./monitoring.js";
import { sha256 } from "../../wasm/digest.js";

export interface LiveReport {
  readonly rows: readonly Row[];
  readonly modules?: readonly ReportModule[];
  /** What a reader should know of these rows. */
  readonly notes?: readonly string[];
}

export interface LiveSource {
  read(): Promise<LiveReport>;
  /** Whatever the program starts once this has resolved is counted. */
  reset(): Promise<void>;
}

export interface LiveRoutes {
  /** `path` is what follows the slash under which these routes lie. */
  request(path: string, request: IncomingMessage, response: ServerResponse): Promise<void>;
  /** Gives the open pages the last report, so that they can show and save it once the server is gone. */
  end(): Promise<void>;
}

const PATIENCE_MS = 1000;
/**
 * A waiting page holds one of the six connections that a browser opens to a server, and the application may need the
 * others.
 */
const MOST_WAITING_PAGES = 3;
/** For a page that the browser has frozen, which accepts no answer. */
const ENDING_TIMEOUT_MS = 5000;
const BUSY = "The program is busy. These are its figures from when it last answered.";
const HTML = "text/html; charset=utf-8";
const JSON_TYPE = "application/json";
const DOWNLOADS = new Map<string, [Format, type: string]>([
  ["report.html", ["html", HTML]],
  ["report.json", ["json", JSON_TYPE]],
]);

/** Gives undefined if `work` takes longer than a reader should wait. */
function unlessSlow<T>(work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => setImmediate(resolve, undefined), PATIENCE_MS).unref();
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** However many readers come, only one request for the program's rows is under way at a time. */
function patientReader(source: LiveSource): { read(): Promise<LiveReport>; forget(): void } {
  let last: LiveReport = { rows: [] };
  let pending: Promise<LiveReport> | undefined;
  async function read(): Promise<LiveReport> {
    pending ??= source
      .read()
      .then((report) => (last = report))
      .finally(() => (pending = undefined));
    return (await unlessSlow(pending)) ?? { ...last, notes: [BUSY, ...(last.notes ?? [])] };
  }
  return { read, forget: () => (last = { rows: [] }) };
}

export function liveRoutes(source: LiveSource, options: RenderOptions = {}): LiveRoutes {
  const { read, forget } = patientReader(source);
  const monitoring = new Monitoring(read, options);
  const render = ({ rows, modules }: LiveReport, format: Format): string =>
    renderReport(rows, modules, { ...options, format }) as string;
  const pages = new WeakMap<readonly Row[], { html: string; tag: string; runs?: string }>();
  const waiting = new Set<ServerResponse>();

  function stateOf(report: LiveReport, shownTag?: string | null): LiveState {
    const { rows, notes = [] } = report;
    const runs = JSON.stringify(options.runs);
    if (!pages.has(rows) || pages.get(rows)!.runs !== runs) {
      const html = render(report, "html");
      pages.set(rows, { html, runs, tag: sha256(html).toString("hex") });
    }
    const { html, tag } = pages.get(rows)!;
    return { tag, notes, html: tag === shownTag ? undefined : html };
  }

  function awaitEnding(response: ServerResponse): void {
    waiting.add(response.on("close", () => waiting.delete(response)));
    const [oldest] = waiting;
    if (waiting.size > MOST_WAITING_PAGES) waiting.delete(oldest.writeHead(204).end());
  }

  async function sendEnding(report: LiveReport, response: ServerResponse): Promise<void> {
    const state = Buffer.from(JSON.stringify(stateOf(report)));
    const json = streamReport(report.rows, report.modules, { ...options, format: "json" });
    response
      .setTimeout(ENDING_TIMEOUT_MS)
      .writeHead(200, { [STATE_LENGTH_HEADER]: state.length })
      .write(state);
    await pipeline(Readable.from(json), response);
  }

  async function end(): Promise<void> {
    if (waiting.size === 0) return;
    const report = read();
    // A page that misses this still has its last update, and the program's own report does not depend on it.
    await Promise.allSettled([...waiting].map(async (response) => sendEnding(await report, response)));
  }

  async function request(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    await readBody(request, 1024);
    const [name, query] = path.split("?");
    if (name === "reset") {
      requireMethod(request, "POST");
      await source.reset();
      forget();
      monitoring.noticeReset();
      return send(response, JSON_TYPE, "{}");
    }
    if (name === "ending") {
      // A browser would hold back the GET of a second page until that of the first is answered.
      requireMethod(request, "POST");
      return awaitEnding(response);
    }
    requireMethod(request, "GET", "HEAD");
    if (name === "")
      return send(response, HTML, LIVE_PAGE, { "x-frame-options": "DENY", "referrer-policy": "same-origin" });
    if (name === "state")
      return send(
        response,
        JSON_TYPE,
        JSON.stringify(stateOf(await read(), new URLSearchParams(query).get("shown"))),
      );
    if (MONITORING_ROUTES.includes(name))
      return monitoring.answer(name, new URLSearchParams(query), response);
    const download = DOWNLOADS.get(name);
    if (!download) throw new HttpError(404, "there is no such page");
    send(response, download[1], render(await read(), download[0]));
  }

  return { request, end };
}

/** A scraper needs no token. `base` is the path under which the routes lie. */
export const isOpenRoute = ({ url }: IncomingMessage, base: string): boolean =>
  MONITORING_ROUTES.some((name) => url!.split("?")[0] === base + name);

/**
 * On loopback, serves the page at `/`. Its address has the token, which the page passes on. On any other address there
 * are only the open routes, since a token would cross the network in the clear.
 */
export async function listenLive(
  given: number | string,
  source: LiveSource,
  options?: RenderOptions,
): Promise<Listening> {
  const [address, routes] = [parseAddress(given), liveRoutes(source, options)];
  const token = isLoopback(address.host) ? new Secret() : undefined;
  const { url, close } = await listenAt(address, {
    async request(request, response) {
      requireOwnPage(request);
      if (!isOpenRoute(request, "/")) {
        if (!token) throw new HttpError(404, "this address offers only /metrics and /profile");
        if (withoutToken(request.url!, token) === undefined) throw lacksToken();
      }
      return routes.request(request.url!.slice(1), request, response);
    },
  });
  return { url: token ? withToken(url, token) : `${url}metrics`, close: () => routes.end().finally(close) };
}
