// The live page: a bar of controls over the usual HTML report, which is replaced whenever it has changed.

export interface LiveState {
  /** Changes when the report does. */
  readonly tag: string;
  readonly notes: readonly string[];
  /** Absent if the page shows this tag already. Empty while there are no rows. */
  readonly html?: string;
}

/** Reaches the page as its source text, so it may use only the browser's globals. */
function keepLive(): void {
  const PERIOD_MS = 1000;
  const [status, notes, pause, reset, view] = ["status", "notes", "pause", "reset", "view"].map((id) =>
    document.getElementById(id)!,
  );
  let [shown, isPaused] = ["", false];
  // Under `--listen` there is no cookie, and each request has the token.
  for (const link of document.querySelectorAll<HTMLAnchorElement>("a[download]"))
    link.search = location.search;

  function setPaused(value: boolean): void {
    isPaused = value;
    pause.textContent = value ? "Resume" : "Pause";
    status.textContent = value ? "Paused" : "Live";
  }

  /** The new report loads behind the old one, so nothing flickers. */
  async function show(html: string): Promise<void> {
    const old = view.querySelector("iframe");
    const frame = Object.assign(document.createElement("iframe"), { title: "Report", srcdoc: html });
    frame.style.visibility = "hidden";
    await new Promise((resolve) => (view.appendChild(frame).onload = resolve));
    frame.contentWindow!.scrollTo(0, old?.contentWindow?.scrollY ?? 0);
    // A new report would undo the reader's zooming, sorting and searching.
    for (const type of ["click", "input"]) frame.contentWindow!.addEventListener(type, () => setPaused(true));
    frame.style.visibility = "";
    old?.remove();
  }

  async function load(): Promise<void> {
    try {
      const state: LiveState = await (await fetch(`state?shown=${shown}&${location.search.slice(1)}`)).json();
      if (isPaused) return;
      notes.replaceChildren(
        ...state.notes.map((note) => Object.assign(document.createElement("p"), { textContent: note })),
      );
      if (state.html !== undefined) await show(state.html);
      shown = state.tag;
      if (!isPaused) status.textContent = `Live, as of ${new Date().toLocaleTimeString()}`;
    } catch {
      status.textContent = "The program has ended, or does not answer. This is the last that it showed.";
    }
  }

  let loading = Promise.resolve();
  const refresh = (): Promise<void> => (loading = loading.then(load));

  async function poll(): Promise<void> {
    const start = performance.now();
    if (!isPaused && !document.hidden) await refresh();
    // A large report is made less often.
    setTimeout(poll, Math.max(PERIOD_MS, 2 * (performance.now() - start)));
  }

  pause.onclick = () => setPaused(!isPaused);
  reset.onclick = async () => {
    setPaused(true);
    status.textContent = "Resetting";
    await fetch(`reset${location.search}`, { method: "POST" }).catch(() => {});
    setPaused(false);
    await refresh();
  };
  void poll();
}

const STYLE = `
:root { color-scheme: light dark; font: 14px system-ui, sans-serif; }
body { display: flex; flex-direction: column; height: 100vh; margin: 0; }
header { display: flex; flex-wrap: wrap; gap: 12px; align-items: center; padding: 8px 16px; border-bottom: 1px solid #8886; }
button { min-width: 6em; padding: 4px 12px; font: inherit; }
#status { flex: 1; }
#notes p { margin: 0; padding: 6px 16px; background: #fa03; overflow-wrap: anywhere; }
#view { position: relative; flex: 1; }
iframe { position: absolute; width: 100%; height: 100%; border: 0; }`;

export const LIVE_PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>whamm live</title>
<style>${STYLE}</style>
<body>
<header>
<button id="pause">Pause</button>
<button id="reset" title="Sets the program's report variables back">Reset</button>
<span id="status">Connecting</span>
<a href="report.html" download>Save the page</a>
<a href="report.json" download>JSON</a>
<a href="metrics">Metrics</a>
</header>
<div id="notes" role="status"></div>
<div id="view"></div>
<script>(${keepLive})();</script>
</html>
`;
