// The two routes of the live report that monitoring systems poll: `metrics` and `profile`.
import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { WhammError } from "../../diagnostics/diagnostic.js";
import type { Row, Value } from "../../state/row.js";
import type { MapValue, Numeric } from "../../state/values.js";
import { formatPrometheus } from "../../report/prometheus.js";
import { prepareReport, renderReport, type RenderOptions } from "../../report/render.js";
import { sumReports } from "../../report/sum.js";
import { HttpError, send } from "../http/loopback.js";
import { scrapedSeries } from "./scraped-series.js";
import type { LiveReport } from "./server.js";

export const MONITORING_ROUTES = ["metrics", "profile"];

const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";
const MOST_SECONDS = 3600;

function negated(value: Value): Value {
  if (typeof value !== "object") return -(value as Numeric);
  return new Map([...(value as MapValue)].map(([key, count]) => [key, negated(count)]));
}

/** What the counters have gained. Other variables, such as the bytes in use, keep their later values. */
function growth(earlier: readonly Row[], later: readonly Row[]): Row[] {
  const counters = earlier.filter(({ counter }) => counter);
  return sumReports([later, counters.map((row) => ({ ...row, value: negated(row.value) }))]);
}

export class Monitoring {
  private readonly series = scrapedSeries();
  private resets = 0;

  constructor(
    private readonly read: () => Promise<LiveReport>,
    private readonly options: RenderOptions,
  ) {}

  noticeReset(): void {
    this.resets++;
  }

  /** `route` is one of `MONITORING_ROUTES`. */
  async answer(route: string, query: URLSearchParams, response: ServerResponse): Promise<void> {
    if (route === "metrics") send(response, METRICS_TYPE, await this.metrics(query.get("series")));
    else send(response, "application/octet-stream", await this.profile(query.get("seconds")));
  }

  private async metrics(wanted: string | null): Promise<string> {
    if (wanted !== null && wanted !== "all") throw new HttpError(400, "`series` can only be `all`");
    const report = await this.read();
    const { rows, context } = prepareReport(report.rows, report.modules ?? [], this.options);
    return [...formatPrometheus(rows, context, wanted ? scrapedSeries(Infinity) : this.series)].join("");
  }

  /**
   * What is counted in the next seconds, as in Go's `net/http/pprof`, whose `seconds` parameter continuous profilers
   * send.
   */
  private async nextSeconds(seconds: string): Promise<LiveReport> {
    if (!/^\d+$/.test(seconds) || Number(seconds) > MOST_SECONDS)
      throw new HttpError(400, `\`seconds\` takes a whole number up to ${MOST_SECONDS}`);
    const [resets, earlier] = [this.resets, await this.read()];
    await sleep(1000 * Number(seconds), undefined, { ref: false });
    const later = await this.read();
    return resets === this.resets ? { ...later, rows: growth(earlier.rows, later.rows) } : later;
  }

  private async profile(seconds: string | null): Promise<string | Uint8Array> {
    const { rows, modules } = await (seconds === null ? this.read() : this.nextSeconds(seconds));
    try {
      return renderReport(rows, modules, { ...this.options, format: "pprof" });
    } catch (error) {
      if (!(error instanceof WhammError)) throw error;
      throw new HttpError(404, "there is no profile: no module has run yet, or it needs `-p profile`");
    }
  }
}
