// `whamm serve` in Chromium, on pages that make it hard: policies, frames, service workers, resets and reloads.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openUrl } from "../report/consumers/chromium.js";
import { project, WORK } from "./project.js";
import {
  ANSWER,
  eventually,
  IMPORTS,
  PAGE,
  resultsOf,
  serve,
  streamed,
  upstream,
  working,
} from "./serving.js";

const inlined = (steps) =>
  `new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.of(${[...WORK]})), ${IMPORTS}).exports.work(${steps})`;
const QUIET = { status: 0, stderr: expect.not.stringContaining("warning") };
const TRUSTED = "require-trusted-types-for 'script'; trusted-types app";

test.each([
  ["addresses", "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:"],
  ["a nonce", "default-src 'none'; script-src 'nonce-abc' 'strict-dynamic' 'wasm-unsafe-eval'"],
])("a policy of %s with Trusted Types stays, in headers and tags, and admits the hook", async (_, policy) => {
  const files = {
    "/": `<!doctype html><meta http-equiv="Content-Security-Policy" content="${policy}">
      <script>globalThis.ranInline = true</script><script nonce="abc" type="module" src="main.js"></script>`,
    "/classic.js": `postMessage(${inlined(2)})`,
    "/module.js": `postMessage(${inlined(4)})`,
    "/main.js": `${ANSWER}
      const createScriptURL = (url) => policy.createScriptURL(url);
      const policy = trustedTypes.createPolicy("app", { createScriptURL: (url) => url });
      const blob = URL.createObjectURL(new Blob(["postMessage(${inlined(8)})"], { type: "text/javascript" }));
      const outcome = async (action) => { try { await action(); return "allowed"; } catch { return "blocked"; } };
      globalThis.results = [
        ${inlined(1)},
        await answer(new Worker(createScriptURL("classic.js"))),
        await answer(new Worker(createScriptURL("module.js"), { type: "module" })),
        await answer(new Worker(createScriptURL(blob))),
        globalThis.ranInline ? "allowed" : "blocked",
        ...await Promise.all([() => fetch("main.js"), () => fetch(blob), () => eval("1"), () => new Worker(blob)].map(outcome)),
      ];`,
  };
  const behind = await upstream(({ url }, response) => {
    const type = url === "/" ? "text/html" : "text/javascript";
    response
      .writeHead(200, { "content-type": type, "content-security-policy": [policy, TRUSTED] })
      .end(files[url]);
  });
  const { url, end } = await serve(project(), behind.url);
  await resultsOf(await openUrl(url)).toEqual([1, 2, 4, 8, ...Array(5).fill("blocked")]);
  expect(await end()).toMatchObject({ ...QUIET, steps: 15 });
});

test("frames of every kind are counted, or named", async () => {
  const script = (steps) => `<script>top.postMessage(${inlined(steps)}, "*")</script>`;
  const space = project({
    "site/work.wasm": WORK,
    "site/frame.html": script(4),
    "site/frame.xhtml": `<html xmlns="http://www.w3.org/1999/xhtml"><head>${script(8)}</head></html>`,
    "site/index.html": `<!doctype html><script>
      globalThis.results = 0; onmessage = ({ data }) => (results += data);
      const add = (properties) => document.body.appendChild(Object.assign(document.createElement("iframe"), properties));
      </script>
      <iframe srcdoc='${script(1)}'></iframe><iframe sandbox="allow-scripts" srcdoc='${script(2)}'></iframe>
      <iframe sandbox="allow-scripts" src="frame.html"></iframe><iframe src="frame.xhtml"></iframe><script src="main.js"></script>`,
    "site/main.js": `add({ sandbox: "allow-scripts", srcdoc: '${script(16)}' });
      const empty = add({}).contentDocument; empty.write('${script(32)}'); empty.close();
      new Worker("data:text/javascript,postMessage(${inlined(64)})").onmessage = onmessage;
      WebAssembly.instantiateStreaming(fetch("work.wasm", { credentials: "omit" }), ${IMPORTS})
        .then(({ instance }) => (results += instance.exports.work(128)));
      globalThis.addBlob = () => void add({ src: URL.createObjectURL(new Blob([], { type: "text/html" })) });`,
  });
  const { url, end, notes } = await serve(space, "site");
  const page = await openUrl(url);
  await resultsOf(page).toBe(255);
  expect(page.errors).toEqual([]);
  expect(await page.evaluate(() => [location.search, document.cookie])).toEqual(["", ""]);
  await eventually(notes).toEqual([]);
  await page.evaluate(() => globalThis.addBlob());
  await eventually(notes).toEqual([expect.stringContaining("A frame has no hook")]);
  expect((await end()).steps).toBe(255);
});

test("pages from a service worker's cache are counted, and tabs of an earlier session are not", async () => {
  const space = project({
    "site/work.wasm": WORK,
    "site/index.html": PAGE,
    "site/worker.js": `${working('"work.wasm"', 10)}.then(postMessage)`,
    "site/service.js": `const FILES = ["/", "main.js", "worker.js", "work.wasm"];
      oninstall = (event) => event.waitUntil(caches.open("all").then((cache) => cache.addAll(FILES)));
      onfetch = (event) => event.respondWith(caches.match(event.request, { ignoreSearch: true }));`,
    "site/main.js": `${ANSWER}
      navigator.serviceWorker.register("service.js"); await navigator.serviceWorker.ready;
      globalThis.app = (await ${streamed('"work.wasm"')}).instance.exports;
      globalThis.results = [!!navigator.serviceWorker.controller, app.work(1), await answer(new Worker("worker.js"))];`,
  });
  const first = await serve(space, "site");
  const page = await openUrl(first.url);
  await resultsOf(page).toEqual([false, 1, 10]);
  await resultsOf(await page.openTab(first.origin)).toEqual([true, 1, 10]);
  expect(await first.end()).toMatchObject({ ...QUIET, steps: 22 });

  const second = await serve(space, "site", ["steps.mm", "--port", new URL(first.url).port]);
  await resultsOf(await page.openTab(second.url)).toEqual([true, 1, 10]);
  expect(await page.evaluate(() => globalThis.app.work(1000))).toBe(1000);
  // The browser checks for a new service worker at a moment of its choice, perhaps before it has the new cookie.
  const notes = async () => (await second.notes()).filter((note) => !note.startsWith("A service worker of"));
  await eventually(notes).toEqual([expect.stringContaining("A tab of an earlier `serve`")]);
  expect(await second.end()).toMatchObject({ status: 0, steps: 11 });
});

test("a worker that a reload ends is not taken for busy", async () => {
  const space = project({
    "site/index.html": PAGE,
    "site/worker.js": `${inlined(1)}; postMessage(1); (${streamed('"work.wasm"')}).then(({ instance }) => instance.exports.spin())`,
    "site/work.wasm": WORK,
    "site/main.js": `if (!location.search) new Worker("worker.js")`,
  });
  const { url, origin, get, end, notes } = await serve(space, "site");
  const page = await openUrl(url);
  await eventually(notes).toEqual([expect.stringContaining("its thread is busy")]);
  await page.goTo(`${origin}/?idle`);
  await eventually(notes).toEqual([expect.stringContaining("its thread was ended")]);
  await get("/whamm/reset", { method: "POST" });
  expect(await notes()).toEqual(["Nothing has run since the reset."]);
  expect((await end()).stderr).not.toContain("incomplete");
});

test("a worker that only ever blocks in JavaScript follows a reset", async () => {
  const space = project({
    "site/work.wasm": WORK,
    "site/index.html": PAGE,
    "site/worker.js": `onmessage = async ({ data: shared }) => {
      const { work } = (await ${streamed('"work.wasm"')}).instance.exports;
      for (let count = 100_000; count > 0; count = Atomics.exchange(shared, 0, 0)) {
        for (let n = 0; n < count; n++) work(1);
        Atomics.store(shared, 1, count);
        Atomics.wait(shared, 0, 0);
      } }`,
    "site/main.js": `const shared = new Int32Array(new SharedArrayBuffer(8));
      new Worker("worker.js").postMessage(shared);
      globalThis.order = (count) => (Atomics.store(shared, 0, count), Atomics.notify(shared, 0));
      setInterval(() => (globalThis.results = shared[1]), 10);`,
  });
  const { url, get, end } = await serve(space, "site");
  const page = await openUrl(url);
  await resultsOf(page).toBe(100_000);
  await get("/whamm/reset", { method: "POST" });
  await page.evaluate(() => globalThis.order(7));
  await resultsOf(page).toBe(7);
  await page.evaluate(() => globalThis.order(-1));
  expect(await end()).toMatchObject({ ...QUIET, steps: 7 });
});

test("under --listen, the live page passes the token on", async () => {
  const code = `require("./load.cjs").load().work(1234); process.stdin.resume()`;
  const run = project().startExec(["-e", code], { options: ["--listen", "0"] });
  const live = await openUrl(await run.shows("stderr", /http:\S+(?=\n)/));
  await eventually(() => live.texts("td")).toContain("1,234");
  await live.click("button", "Reset");
  await eventually(() => live.texts("#notes p")).toEqual(["Nothing has run since the reset."]);
});

test("with sql.js in its own worker on a slow machine, each query after a reset counts in full", async () => {
  const glue = (name) => readFileSync(join(import.meta.dirname, "../../node_modules/sql.js/dist", name));
  const space = project({
    "calls.mm": `report var entries: u64; wasm:func:entry { entries++; }`,
    "site/worker.sql-wasm.js": glue("worker.sql-wasm.js"),
    "site/sql-wasm.wasm": glue("sql-wasm.wasm"),
    "site/index.html": PAGE,
    "site/load.js": "for (;;);",
    "site/main.js": `const worker = new Worker("worker.sql-wasm.js");
      const ask = (message) => new Promise((resolve) => { worker.onmessage = ({ data }) => resolve(data); worker.postMessage(message); });
      await ask({ action: "open" });
      const sql = "with recursive n(i) as (select 1 union all select i + 1 from n where i < 500) select sum(i) from n";
      globalThis.query = async () => (await ask({ action: "exec", sql })).results[0].values[0][0];
      new Worker("load.js");
      globalThis.results = await query();`,
  });
  const { url, get, end } = await serve(space, "site", ["calls.mm", "-p", "calls"]);
  const page = await openUrl(url);
  await resultsOf(page).toBe(125_250);
  const query = () => page.evaluate(() => globalThis.query());
  const entriesIn = (json) => JSON.parse(json).rows.find(({ name }) => name === "entries")?.value ?? 0;
  const shown = async () => entriesIn((await get("/whamm/report.json")).text);
  /** The queries ahead of the reset use up the time that snapshots may take. */
  async function resetAndQuery() {
    for (let count = 0; count < 5; count++) await query();
    await get("/whamm/reset", { method: "POST" });
    await query();
  }
  await resetAndQuery();
  await eventually(shown).toBeGreaterThan(1000);
  const expected = await shown();
  for (let round = 0; round < 3; round++) {
    await resetAndQuery();
    await eventually(shown).toBe(expected);
  }
  await resetAndQuery();
  await query();
  expect(await end()).toMatchObject(QUIET);
  expect(entriesIn(space.read("report.json"))).toBe(2 * expected);
});
