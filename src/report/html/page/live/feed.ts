// A live page's line to its server.
import { DATA_ID, EMPTY_PAGE, scriptText, STATE_LENGTH_HEADER } from "../../page-data.js";
import type { LiveState, PageData } from "../../page-data.js";

const PERIOD_MS = 1000;
const MOST_MOMENTS = 600;

export type Phase = "connecting" | "live" | "paused" | "resetting" | "ended" | "silent";

/** Under `--listen` there is no cookie, and each request has the token. */
export const routeTo = (path: string, query = ""): string => `${path}?${query}&${location.search.slice(1)}`;

export class Feed {
  phase: Phase = "connecting";
  data: PageData = { ...EMPTY_PAGE, title: "whamm live" };
  /** The JSON report, which the server sends as it ends. */
  lastJson?: Blob;
  /** The report as a page of its own. It is only parsed, and nothing in it runs. */
  private page?: Document;
  private tag = "";
  private loading = Promise.resolve();

  constructor(private readonly onChange: () => void) {}

  start(): void {
    void this.poll();
    // Without an ending, the next poll finds that the server is gone.
    this.awaitEnding().catch(() => {});
  }

  enter(phase: Phase): void {
    if (this.phase !== "ended") this.phase = phase;
    this.onChange();
  }

  private get isPolling(): boolean {
    return this.phase === "connecting" || this.phase === "live" || this.phase === "silent";
  }

  private take({ tag, notes, html }: LiveState): void {
    const { history = [] } = this.data;
    if (html !== undefined) {
      this.page = new DOMParser().parseFromString(html, "text/html");
      this.data = JSON.parse(this.page.getElementById(DATA_ID)!.textContent!);
    }
    const moment = { time: Date.now(), latencies: this.data.latencies };
    this.data = { ...this.data, notes, history: [...history, moment].slice(-MOST_MOMENTS) };
    this.tag = tag;
  }

  private async load(): Promise<void> {
    const state: LiveState | undefined = await fetch(routeTo("state", `shown=${this.tag}`))
      .then((response) => response.json())
      .catch(() => undefined);
    if (!this.isPolling) return;
    if (state) this.take(state);
    this.enter(state ? "live" : "silent");
  }

  private refresh(): Promise<void> {
    return (this.loading = this.loading.then(() => this.load()));
  }

  private async poll(): Promise<void> {
    const start = performance.now();
    if (this.isPolling && !document.hidden) await this.refresh();
    // A large report is made less often.
    if (this.phase !== "ended")
      setTimeout(() => this.poll(), Math.max(PERIOD_MS, 2 * (performance.now() - start)));
  }

  private async awaitEnding(): Promise<void> {
    const response = await fetch(routeTo("ending"), { method: "POST" });
    if (response.status !== 200) return;
    const [body, length] = [await response.blob(), Number(response.headers.get(STATE_LENGTH_HEADER))];
    this.take(JSON.parse(await body.slice(0, length).text()));
    this.lastJson = body.slice(length, body.size, "application/json");
    this.enter("ended");
  }

  async reset(): Promise<void> {
    this.enter("resetting");
    await fetch(routeTo("reset"), { method: "POST" }).catch(() => {});
    // An answer that is still on its way is from before the reset.
    await this.loading;
    this.enter("live");
    await this.refresh();
  }

  /** What the page shows, as a file that needs no server. */
  pageFile(): Blob | undefined {
    if (!this.page) return undefined;
    this.page.getElementById(DATA_ID)!.textContent = scriptText(JSON.stringify(this.data));
    return new Blob(["<!doctype html>\n", this.page.documentElement.outerHTML], { type: "text/html" });
  }
}
