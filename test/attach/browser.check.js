// `whamm serve` and the live page in Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { openUrl } from "../report/consumers/chromium.js";
import { projectWithPackages } from "./packages.js";
import { ask, assemble, project, WORK } from "./project.js";
import { ANSWER, eventually, IMPORTS, PAGE, resultsOf, serve, streamed, working } from "./serving.js";

test("a folder's page and its workers are reached, with isolation and under a strict policy", async () => {
  const space = project({
    "site/work.wasm": WORK,
    "site/index.html": `${PAGE}<meta http-equiv="Content-Security-Policy" content="script-src 'self' blob: 'wasm-unsafe-eval'">`,
    "site/frame.html": `<script>${working('"work.wasm"', 64)}.then((steps) => parent.postMessage(steps))</script>`,
    "site/classic.js": `${working('"work.wasm"', 4)}.then(postMessage)`,
    "site/imported.js": `export default await ${working('"work.wasm"', 8)}`,
    "site/module.js": `import steps from "./imported.js"; postMessage(steps)`,
    "site/posted.js": `onmessage = ({ data }) => postMessage(new WebAssembly.Instance(data, ${IMPORTS}).exports.work(16))`,
    "site/main.js": `${ANSWER}
      const { module, instance } = await ${streamed('"work.wasm"')};
      const bytes = await (await fetch("work.wasm")).arrayBuffer();
      const inlined = \`${working('"${origin}/work.wasm"', 32)}.then(postMessage)\`;
      globalThis.results = [
        instance.exports.work(1),
        new WebAssembly.Instance(new WebAssembly.Module(bytes), ${IMPORTS}).exports.work(2),
        await answer(new Worker("classic.js")),
        await answer(new Worker("module.js", { type: "module" })),
        await answer(new Worker("posted.js"), module),
        await answer(new Worker(URL.createObjectURL(new Blob([inlined])))),
        await new Promise((resolve) => {
          onmessage = ({ data }) => resolve(data);
          document.body.append(Object.assign(document.createElement("iframe"), { src: "frame.html" }));
        }),
        crossOriginIsolated,
        Object.keys(instance.exports).length === WebAssembly.Module.exports(module).length,
      ];`,
  });
  const { url, end } = await serve(space, "site");
  const page = await openUrl(url);
  await resultsOf(page).toEqual([1, 2, 4, 8, 16, 32, 64, true, true]);
  expect(page.errors).toEqual([]);
  const { status, steps, stderr } = await end();
  expect([status, steps]).toEqual([0, 127]);
  expect(stderr).not.toContain("warning");
});

test("a thread that waits for ever has sent all that it counted", async () => {
  const space = project({
    "site/thread.wasm": await assemble(`(module (import "host" "memory" (memory 1 1 shared)) (func $step)
      (func (export "run") (call $step) (drop (memory.atomic.wait32 (i32.const 0) (i32.const 0) (i64.const 2_000_000_000)))
        (call $step) (call $step) (i32.atomic.store (i32.const 4) (i32.const 1))
        (drop (memory.atomic.wait32 (i32.const 0) (i32.const 0) (i64.const -1)))))`),
    "site/index.html": PAGE,
    "site/thread.js": `onmessage = async ({ data: host }) =>
      (await WebAssembly.instantiateStreaming(fetch("thread.wasm"), { host })).instance.exports.run()`,
    "site/main.js": `const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
      (globalThis.thread = new Worker("thread.js")).postMessage({ memory });
      setInterval(() => (globalThis.results = new Int32Array(memory.buffer)[1]), 10);`,
  });
  const { url, end } = await serve(space, "site");
  await resultsOf(await openUrl(url)).toBe(1);
  expect(await end()).toMatchObject({ steps: 3, stderr: expect.not.stringContaining("warning") });
});

test("the live page follows the program, and its button resets the report", async () => {
  const space = project({
    "site/work.wasm": WORK,
    "site/index.html": PAGE,
    "site/main.js": `globalThis.app = (await ${streamed('"work.wasm"')}).instance.exports; globalThis.results = app.work(1234);`,
  });
  const { url, end } = await serve(space, "site");
  const page = await openUrl(url);
  await resultsOf(page).toBe(1234);
  const live = await page.openTab(new URL("whamm/", url).href);
  const shown = () => eventually(() => live.evaluate(() => document.body.innerText));
  await shown().toContain("1,234");
  await page.evaluate(() => globalThis.app.work(1111));
  await shown().toContain("2,345");

  await live.click("button", "Reset");
  await eventually(() => live.texts("#notes p")).toEqual(["Nothing has run since the reset."]);
  await page.evaluate(() => globalThis.app.work(4321));
  await shown().toContain("4,321");
  expect((await ask(new URL("whamm/metrics", url))).text).toMatch(/^whamm_steps\S* 4321$/m);
  expect(live.errors).toEqual([]);

  // What a page does just before it goes is not lost.
  await page.evaluate(() => (globalThis.app.work(1), void location.assign("about:blank")));
  await shown().toContain("4,322");
  expect((await end()).steps).toBe(4322);
  await eventually(() => live.texts("#status")).toEqual([expect.stringContaining("has ended")]);
});

async function startVite({ path }) {
  const words = ["node_modules/vite/bin/vite.js", "--host", "127.0.0.1", "--port", "0"];
  const vite = spawn(process.execPath, words, { cwd: path("."), env: { NO_COLOR: "1" } });
  const exited = once(vite, "exit");
  onTestFinished(() => (vite.kill(), exited));
  let printed = "";
  vite.stdout.on("data", (part) => (printed += part));
  await eventually(() => printed).toMatch(/http:\S+\n/);
  return /http:\S+/.exec(printed)[0];
}

test("in front of Vite, the page and its worker are reached, and hot reload goes on", async () => {
  const space = projectWithPackages({
    "index.html": PAGE,
    "amount.js": "export default 4;",
    "worker.js": `import url from "./work.wasm?url&no-inline"; ${working("url", 2)}.then(postMessage)`,
    "main.js": `import init from "./work.wasm?init"; import "./amount.js"; ${ANSWER}
      const { work } = (await init(${IMPORTS})).exports;
      const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
      globalThis.results = [work(1), await answer(worker)];
      import.meta.hot.accept("./amount.js", (amount) => results.push(work(amount.default)));`,
  });
  const { url, end } = await serve(space, await startVite(space));
  const page = await openUrl(url);
  await resultsOf(page).toEqual([1, 2]);
  writeFileSync(space.path("amount.js"), "export default 8;");
  await resultsOf(page).toEqual([1, 2, 8]);
  expect(page.errors).toEqual([]);
  expect(await end()).toMatchObject({ status: 0, steps: 11 });
});
