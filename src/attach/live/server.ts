// The report of a program that still runs: a page, and metrics for Prometheus.
import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Row } from "../../image/row.js";
import { renderReport, type Format, type RenderOptions, type ReportModule } from "../../report/render.js";
import { lacksToken, requireOwnPage, Secret, withoutToken, withToken } from "../http/access.js";
import {
  HttpError,
  listenOnLoopback,
  readBody,
  requireMethod,
  send,
  type Listening,
} from "../http/loopback.js";
import { LIVE_PAGE, type LiveState } from "./page.js";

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

/** `path` is what follows the slash under which these routes lie. */
export type LiveRoutes = (path: string, request: IncomingMessage, response: ServerResponse) => Promise<void>;

const PATIENCE_MS = 1000;
const BUSY = "The program is busy. These are its figures from when it last answered.";
const HTML = "text/html; charset=utf-8";
const JSON_TYPE = "application/json";
const DOWNLOADS = new Map<string, [Format, type: string]>([
  ["metrics", ["prometheus", "text/plain; version=0.0.4; charset=utf-8"]],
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

/** However many readers come, the program is asked once at a time. */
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
  const render = ({ rows, modules }: LiveReport, format: Format): string =>
    renderReport(rows, modules, { ...options, format }) as string;
  const pages = new WeakMap<readonly Row[], { html: string; tag: string }>();

  async function state(shownTag: string | null): Promise<LiveState> {
    const report = await read();
    const { rows, notes = [] } = report;
    if (!pages.has(rows)) {
      const html = rows.length > 0 ? render(report, "html") : "";
      pages.set(rows, { html, tag: createHash("sha256").update(html).digest("hex") });
    }
    const { html, tag } = pages.get(rows)!;
    return { tag, notes, html: tag === shownTag ? undefined : html };
  }

  return async (path, request, response) => {
    await readBody(request, 1024);
    const [name, query] = path.split("?");
    if (name === "reset") {
      requireMethod(request, "POST");
      await source.reset();
      forget();
      return send(response, JSON_TYPE, "{}");
    }
    requireMethod(request, "GET", "HEAD");
    if (name === "")
      return send(response, HTML, LIVE_PAGE, { "x-frame-options": "DENY", "referrer-policy": "same-origin" });
    if (name === "state")
      return send(response, JSON_TYPE, JSON.stringify(await state(new URLSearchParams(query).get("shown"))));
    const download = DOWNLOADS.get(name);
    if (!download) throw new HttpError(404, "there is no such page");
    send(response, download[1], render(await read(), download[0]));
  };
}

/** A scraper needs no token. `base` is the path under which the routes lie. */
export const isOpenRoute = ({ url }: IncomingMessage, base: string): boolean =>
  url!.split("?")[0] === `${base}metrics`;

/** Serves the page at `/` and the metrics at `/metrics`. The address has the token, which the page passes on. */
export async function listenLive(
  port: number,
  source: LiveSource,
  options?: RenderOptions,
): Promise<Listening> {
  const [routes, token] = [liveRoutes(source, options), new Secret()];
  const { url, close } = await listenOnLoopback(port, {
    async request(request, response) {
      requireOwnPage(request);
      if (!isOpenRoute(request, "/") && withoutToken(request.url!, token) === undefined) throw lacksToken();
      return routes(request.url!.slice(1), request, response);
    },
  });
  return { url: withToken(url, token), close };
}
