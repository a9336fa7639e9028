// Real packages in Chromium, through each bundler: Emscripten's glue in the page, and wasm-bindgen's in a worker.
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import puppeteer from "puppeteer-core";
import send from "send";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { WORK } from "../attach/project.js";
import { CHROMIUM } from "../report/consumers/chromium.js";
import { eventually } from "../attach/serving.js";
import { bundled } from "./project.js";

const POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self' data:";
const PLUGIN = `whamm({ probes: ["latency"], script: "entries.mm" })`;
const ENTRIES = "report var entries: u64; wasm:func:entry { entries++; }";

const FILES = {
  "entries.mm": ENTRIES,
  "summary.js": `export const summary = (rows, module) => {
    const sum = (name) => rows.filter((row) => row.name === name && (row.module ?? module) === module)
      .reduce((total, { value }) => total + Number(value), 0);
    return { calls: sum("calls"), entries: sum("entries"), isTimed: sum("total_ns") > 0 };
  };`,
  "query.js": `import initSql from "sql.js/dist/sql-wasm.js";
    export async function query(options) {
      Math.random = () => 0.5;
      const { Database } = await initSql(options);
      const database = new Database();
      database.create_function("twice", (n) => 2 * n);
      return database.exec("WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 500) SELECT sum(twice(n)) FROM up")[0].values[0][0];
    }`,
  "draw.js": `import { initWasm, Resvg } from "@resvg/resvg-wasm";
    export async function draw(source) {
      await initWasm(source);
      globalThis.kept = [new Resvg('<svg xmlns="http://www.w3.org/2000/svg" width="640" height="480"><circle r="200"/></svg>')];
      kept.push(kept[0].render());
      return kept[1].asPng().length;
    }`,
  "worker.js": `import { watchInstances } from "whamm-ts/host";
    import { draw } from "./draw.js";
    import { summary } from "./summary.js";
    import url from "./resvg-url.js";
    draw(fetch(url)).then((size) => postMessage({ size, ...summary(watchInstances().readReport()) }));`,
  "main.js": `import { watchInstances } from "whamm-ts/host";
    import { query } from "./query.js";
    import { summary } from "./summary.js";
    import { sqlUrl, loadWork, startWorker } from "./loading.js";
    (async () => {
      const sum = await query({ locateFile: () => sqlUrl });
      (await loadWork({ host: { call() {} } })).exports.work(5);
      const resvg = await new Promise((resolve) => (startWorker().onmessage = ({ data }) => resolve(data)));
      const rows = watchInstances().readReport();
      const sqlite = { sum, ...summary(rows, "sql-wasm.wasm") };
      globalThis.results = { sqlite, resvg, work: summary(rows, "work.wasm").entries };
    })();`,
};
const SQL_FILE = "./node_modules/sql.js/dist/sql-wasm.wasm";
const RESVG_FILE = "./node_modules/@resvg/resvg-wasm/index_bg.wasm";
const MODULE_WORKER = `export const startWorker = () => new Worker(new URL("./worker.js", import.meta.url), { type: "module" });`;
const fromBytes = (bytes) =>
  `export const loadWork = async (imports) => (await WebAssembly.instantiate(${bytes}, imports)).instance;`;

const VITE = {
  "index.html": `<!doctype html><script type="module" src="/main.js"></script>`,
  "resvg-url.js": `export default new URL("${RESVG_FILE}", import.meta.url).href;`,
  "loading.js": `export { default as sqlUrl } from "${SQL_FILE}?url";
    export { default as loadWork } from "./work.wasm?init"; ${MODULE_WORKER}`,
  "vite.config.js": `import whamm from "whamm-ts/vite";
    export default { plugins: [${PLUGIN}], logLevel: "error", optimizeDeps: { include: ["@resvg/resvg-wasm"] },
      server: { host: "127.0.0.1", port: 0 } };`,
};

const PAGE = { "dist/index.html": `<!doctype html><script type="module" src="main.js"></script>` };

const webpack = (mode) => [
  {
    ...PAGE,
    "resvg-url.js": VITE["resvg-url.js"],
    "host.js": "export function call() {}",
    "loading.js": `export const sqlUrl = new URL("${SQL_FILE}", import.meta.url).href;
      export const loadWork = async () => ({ exports: { work: (await import("./work.wasm")).work } }); ${MODULE_WORKER}`,
  },
  `import webpack from "webpack"; import whamm from "whamm-ts/webpack";
    webpack({ mode: "${mode}", entry: "./main.js", devtool: false, performance: false, plugins: [${PLUGIN}],
      experiments: { asyncWebAssembly: true }, output: { publicPath: "/" }, externals: [({ request }, done) => done(null, /^(node:)?(fs|path|crypto)$/.test(request) ? "var null" : undefined)],
      resolve: { alias: { host: process.cwd() + "/host.js" } },
    }, (error, stats) => process.stdout.write(error?.stack ?? stats.toString({ all: false, errors: true, warnings: true })));`,
];

const BUILDS = {
  Vite: [VITE, `import { build } from "vite"; await build();`],
  "webpack for production": webpack("production"),
  "webpack for development": webpack("development"),
  Rollup: [
    {
      ...PAGE,
      "resvg-url.js": `export { default } from "${RESVG_FILE}";`,
      "loading.js": `export { default as sqlUrl } from "${SQL_FILE}"; import work from "./work.wasm";
        export const loadWork = async (imports) => (await work(imports)).instance; ${MODULE_WORKER}`,
    },
    `import { rollup } from "rollup"; import whamm from "whamm-ts/rollup";
      import resolve from "@rollup/plugin-node-resolve"; import commonjs from "@rollup/plugin-commonjs";
      import wasm from "@rollup/plugin-wasm"; import url from "@rollup/plugin-url";
      const plugins = [${PLUGIN}, url({ include: "**/node_modules/**/*.wasm" }), wasm({ include: "work.wasm", targetEnv: "browser" }),
        resolve(), commonjs({ ignore: () => true })];
      const build = await rollup({ input: ["main.js", "worker.js"], plugins });
      await build.write({ dir: "dist" }); await build.close();`,
  ],
  esbuild: [
    {
      ...PAGE,
      "resvg-url.js": `export { default } from "${RESVG_FILE}";`,
      "loading.js": `export { default as sqlUrl } from "${SQL_FILE}";
        import work from "./work.wasm" with { type: "bytes" }; ${fromBytes("work")} ${MODULE_WORKER}`,
    },
    `import { build } from "esbuild"; import whamm from "whamm-ts/esbuild";
      await build({ entryPoints: ["main.js", "worker.js"], bundle: true, minify: true, format: "esm", target: "es2022", outdir: "dist",
        loader: { ".wasm": "file" }, external: ["node:*", "fs", "path", "crypto"], plugins: [${PLUGIN}] });`,
  ],
};

let browser, expected;
beforeAll(async () => {
  browser = await puppeteer.launch(CHROMIUM);
});
afterAll(() => browser?.close());

/** What `exec` counts of the same work in Node. */
async function expectedResults() {
  const space = bundled({
    ...FILES,
    "both.js": `import { readFileSync } from "node:fs"; import { draw } from "./draw.js"; import { query } from "./query.js";
      console.log(JSON.stringify([await query({ wasmBinary: readFileSync("${SQL_FILE}") }), await draw(readFileSync("${RESVG_FILE}"))]));`,
  });
  const words = "exec -p latency entries.mm --report report.json -- node both.js".split(" ");
  const [sum, size] = JSON.parse((await space.start(words).ended).stdout);
  const { summary } = await import(space.path("summary.js"));
  const { rows } = JSON.parse(space.read("report.json"));
  const sqlite = { sum, ...summary(rows, "sql-wasm.wasm") };
  expect(sqlite.entries).toBeGreaterThan(10_000);
  return { sqlite, resvg: { size, ...summary(rows, "index_bg.wasm") }, work: 6 };
}

async function serveFolder(root, policy = POLICY) {
  const server = createServer((request, response) => {
    response.setHeader("content-security-policy", policy);
    send(request, request.url, { root }).pipe(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

async function open(url) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  let failure;
  page.on("pageerror", (error) => (failure ??= error.stack ?? error.message));
  page.on(
    "console",
    (message) =>
      message.type() === "error" &&
      !message.location().url?.endsWith("favicon.ico") &&
      (failure ??= `${message.text()} ${message.location().url}`),
  );
  page.on("workercreated", (worker) =>
    worker.client.on(
      "Runtime.exceptionThrown",
      ({ exceptionDetails }) => (failure ??= JSON.stringify(exceptionDetails)),
    ),
  );
  await page.goto(url);
  return () => failure ?? page.evaluate(() => globalThis.results);
}

async function expectResults(url) {
  const read = await open(url);
  await eventually(read).toBeDefined();
  expect(await read()).toEqual((expected ??= await expectedResults()));
  return read;
}

test.each(Object.keys(BUILDS))(
  "a build of %s counts what `exec` does, under a strict policy",
  async (name) => {
    const [files, build] = BUILDS[name];
    const space = bundled({ ...FILES, ...files });
    expect(await space.run(build).ended).toEqual({ status: 0, output: "" });
    await expectResults(await serveFolder(space.path("dist")));
  },
);

test("so does Vite's development server, which reloads the page when a script changes", async () => {
  const space = bundled({ ...FILES, ...VITE });
  const server = space.run(
    `import { createServer } from "vite"; console.log((await (await createServer()).listen()).resolvedUrls.local[0]);`,
  );
  const read = await expectResults(await server.shows(/http:\S+(?=\n)/));
  writeFileSync(space.path("entries.mm"), ENTRIES.replace("++", " += 2"));
  await eventually(async () => (await read())?.work).toBe(12);
});

test("a page grows by at most 15 kB gzipped, and a public module and its classic script get probes too", async () => {
  const space = bundled({
    "public/work.wasm": WORK,
    "public/glue.js": `"use strict"; WebAssembly.instantiateStreaming(fetch("work.wasm"), { host: { call() {} } })
      .then(({ instance }) => postMessage(instance.exports.work(5) && self[Symbol.for("whamm:watcher")].readReport()));`,
    "entries.mm": ENTRIES,
    "index.html": VITE["index.html"],
    "main.js": `import { watchInstances } from "whamm-ts/host";
      new Worker("/glue.js").onmessage = ({ data }) => (globalThis.results = [watchInstances().readReport(), Number(data.at(-1).value)]);`,
    "vite.config.js": VITE["vite.config.js"],
  });
  expect(await space.run(BUILDS.Vite[1]).ended).toEqual({ status: 0, output: "" });
  const scripts = readdirSync(space.path("dist/assets")).map((name) =>
    readFileSync(space.path(`dist/assets/${name}`)),
  );
  expect(gzipSync(Buffer.concat(scripts)).length).toBeLessThan(15_000);
  await eventually(await open(await serveFolder(space.path("dist")))).toEqual([[], 6]);
  expect(space.read("public/work.wasm", null)).toEqual(Buffer.from(WORK));
});

test("a shipped module runs in an audio worklet, and in a worker that is made from a string", async () => {
  const work = `(module) => new WebAssembly.Instance(module, { host: { call() {} } }).exports.work(5)`;
  const space = bundled({
    "public/work.wasm": WORK,
    "public/polyfill.js": "globalThis.TextDecoder = class {};",
    "public/processor.js": `registerProcessor("work", class extends AudioWorkletProcessor {
      constructor({ processorOptions }) { super(); this.port.postMessage((${work})(processorOptions.module)); }
      process() {} });`,
    "entries.mm": ENTRIES,
    "index.html": VITE["index.html"],
    "main.js": `const reply = (port) => new Promise((resolve) => (port.onmessage = ({ data }) => resolve(data)));
      WebAssembly.compileStreaming(fetch("/work.wasm")).then(async (module) => {
        const audio = new OfflineAudioContext(1, 128, 44100);
        for (const path of ["/polyfill.js", "/processor.js"]) await audio.audioWorklet.addModule(path);
        const { port } = new AudioWorkletNode(audio, "work", { processorOptions: { module } });
        const worker = new Worker(URL.createObjectURL(new Blob([\`onmessage = ({ data }) => postMessage((${work})(data))\`])));
        worker.postMessage(module);
        const replies = await Promise.all([reply(port), reply(worker)]);
        globalThis.results = [...replies, (${work})(module), Number(self[Symbol.for("whamm:watcher")].readReport().at(-1).value)];
      });`,
    "vite.config.js": VITE["vite.config.js"],
  });
  expect(await space.run(BUILDS.Vite[1]).ended).toEqual({ status: 0, output: "" });
  const url = await serveFolder(space.path("dist"), `${POLICY}; worker-src blob:`);
  await eventually(await open(url)).toEqual([5, 5, 5, 6]);
});
