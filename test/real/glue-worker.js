// Runs one package's module through the package's own glue. Glue keeps global state, so each run has a worker.
import { createRequire } from "node:module";
import { parentPort, workerData } from "node:worker_threads";
import { readReport } from "whamm-ts/host";

const require = createRequire(import.meta.url);

const JOBS = {
  async "sql.js"(wasmBinary) {
    const { Database } = await require("sql.js")({ wasmBinary });
    return new Database().exec(`
      CREATE TABLE squares AS WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 500)
        SELECT n, n * n AS square FROM up;
      CREATE INDEX by_square ON squares(square);
      SELECT count(*), sum(square), printf('%.2f', avg(n)) FROM squares WHERE square % 7 = 2`)[0].values;
  },

  async "@resvg/resvg-wasm"(wasm) {
    const { initWasm, Resvg } = require("@resvg/resvg-wasm");
    await initWasm(wasm);
    const image = new Resvg(`<svg xmlns="http://www.w3.org/2000/svg" width="64" height="48">
      <linearGradient id="g"><stop stop-color="red"/><stop offset="1" stop-color="blue"/></linearGradient>
      <circle cx="32" cy="24" r="20" fill="url(#g)" stroke="black"/></svg>`).render();
    return { width: image.width, png: image.asPng() };
  },

  async "esbuild-wasm"(wasm) {
    globalThis.self = globalThis;
    const esbuild = require("esbuild-wasm/lib/browser.js");
    await esbuild.initialize({ wasmModule: new WebAssembly.Module(wasm), worker: false });
    const source = "export const twice = (value: number): number => value * (1 + 1);";
    return (await esbuild.transform(source, { loader: "ts", minify: true })).code;
  },
};

// No glue hands out its instance.
let instance;
const { instantiate } = WebAssembly;
WebAssembly.instantiate = async (...args) => {
  const made = await instantiate(...args);
  instance = made.instance ?? made;
  return made;
};

const { name, wasm, isInstrumented } = workerData;
const result = await JOBS[name](wasm);
parentPort.postMessage({ result, rows: isInstrumented ? readReport(instance) : [] });
