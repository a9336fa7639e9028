// `watchInstances` changes the globals of its thread, so each test has a process.
import { expect, test } from "vitest";
import { Instrumenter } from "../../dist/plugin/instrumenter.js";
import { instrument } from "../../dist/index.js";
import { assemble, STEPS, WORK, workText } from "../attach/project.js";
import { NODES, ROOT, workspace } from "../cli/whamm.js";

const PREAMBLE = `import { readFileSync } from "node:fs"; import { setTimeout } from "node:timers/promises";
  import { watchInstances } from ${JSON.stringify(`${ROOT}dist/host/index.js`)};
  const watcher = watchInstances();
  const compile = (name) => new WebAssembly.Module(readFileSync(name));
  const load = (module, call = () => {}) => new WebAssembly.Instance(module, { host: { call } }).exports;
  const steps = () => watcher.readReport().filter(({ name }) => name === "steps")
    .map(({ module, value }) => [module, value.get("step") ?? 0].join(" ").trim()).join();
  const sum = (wanted) => watcher.readReport().reduce((all, { name, value }) => name === wanted ? all + value : all, 0n);`;

function run(files, text, node) {
  const space = workspace({ ...files, "app.mjs": PREAMBLE + text }, node);
  const { stdout, stderr } = space.shell('"$NODE" --expose-gc app.mjs');
  expect(stderr).toBe("");
  return stdout.trimEnd().split("\n");
}

const ship = (options, bytes = WORK, name = "work.wasm") =>
  new Instrumenter({ cache: false, ...options }).instrument(bytes, name, expect.unreachable);

const PRINTING = 'wasm:export:entry / name == "park" / { printf("parked "); printf("%s\\n", name); }';
const OPTIONS = { probes: ["latency"], script: STEPS + PRINTING };
const SHIPPED = { "work.wasm": await ship(OPTIONS, await assemble(workText("(start $step)"))) };

test.each(NODES)("Node %s runs a shipped module with its original imports, a clock and output", (_, node) => {
  const text = `const module = compile("work.wasm");
    console.log(JSON.stringify(WebAssembly.Module.imports(module)), watchInstances() === watcher);
    const response = new Response(readFileSync("work.wasm"), { headers: { "content-type": "application/wasm" } });
    (await WebAssembly.instantiateStreaming(response, { host: { call() {} } })).instance.exports.work(100000);
    const failing = load(module, () => { throw 1; });
    try { failing.park(); } catch {}
    console.log(steps(), sum("calls"), sum("failures"), sum("total_ns") > 0n);
    watcher.resetReport();
    failing.table.get(0)();
    console.log(steps());`;
  expect(run(SHIPPED, text, node)).toEqual([
    '[{"module":"host","name":"call","kind":"function"}] true',
    "parked park",
    "100003 3n 2n true",
    "1",
  ]);
});

test.each(NODES)("Node %s runs a shipped module in any thread, and counts where a watcher is", (_, node) => {
  const watching = `(await import(${JSON.stringify(`${ROOT}dist/host/index.js`)})).watchInstances()`;
  const inWorker = (watcher) => `(async () => {
    const watcher = ${watcher}, { workerData } = require("node:worker_threads");
    const made = await WebAssembly.instantiate(workerData, { host: { call() {} } });
    const result = (made.instance ?? made).exports.work(7);
    const steps = watcher?.readReport().find(({ name }) => name === "steps").value.get("step");
    require("node:worker_threads").parentPort.postMessage(result + " " + steps); })()`;
  const text = `import { once } from "node:events"; import { Worker } from "node:worker_threads";
    for (const code of ${JSON.stringify([inWorker("undefined"), inWorker(watching)])})
      for (const workerData of [readFileSync("work.wasm"), compile("work.wasm")])
        console.log(...(await once(new Worker(code, { eval: true, workerData }), "message")));`;
  expect(run(SHIPPED, text, node)).toEqual(["7 undefined", "7 undefined", "7 8", "7 8"]);
});

test("a shipped file that was changed after the build runs without probes, with a warning", () => {
  const files = { "work.wasm": Buffer.concat([SHIPPED["work.wasm"], Uint8Array.of(0, 2, 1, 120)]) };
  const text = `console.warn = console.log; console.log(load(compile("work.wasm")).work(3), steps());`;
  expect(run(files, text)).toEqual([expect.stringContaining("work.wasm runs without probes"), "3"]);
});

test("instances are collected, and what they counted stays, whoever instrumented them", async () => {
  const { wasm } = await instrument({ app: WORK, ...OPTIONS });
  const text = `const modules = [compile("work.wasm"), compile("plain.wasm")];
    const references = modules.flatMap((module) => [1, 10, 100].map((count) => {
      const { work } = load(module);
      work(count);
      return new WeakRef(work);
    }));
    const kept = modules.map((module) => load(module));
    while (references.some((each) => each.deref())) await setTimeout(20), gc();
    for (const { work } of kept) work(1000);
    console.log(steps(), sum("calls"), watcher.readReport().every(({ name, value, fname }) => name !== "total_ns" || fname !== "work" || value > 0n));`;
  expect(run({ ...SHIPPED, "plain.wasm": wasm }, text)).toEqual([
    expect.stringMatching(/^[\da-f]{8} 1111,work.wasm 1115 8n true$/),
  ]);
});

test("OpenTelemetry gets the variables of modules that come later", () => {
  const text = `import { createRequire } from "node:module";
    import { observeReport } from ${JSON.stringify(`${ROOT}dist/host/index.js`)};
    const { MeterProvider, MetricReader } = createRequire(${JSON.stringify(ROOT)})("@opentelemetry/sdk-metrics");
    const reader = new MetricReader();
    observeReport(new MeterProvider({ readers: [reader] }).getMeter("test"), watcher, { variables: ["steps"] });
    load(compile("work.wasm")).work(4);
    const [{ metrics }] = (await reader.collect()).resourceMetrics.scopeMetrics;
    console.log(metrics.map(({ descriptor, dataPoints }) => descriptor.name + " " + dataPoints[0].value).join());`;
  expect(run(SHIPPED, text)).toEqual(["whamm.steps 5"]);
});

test.each([
  [{ script: "wasm:func:entry { nothing++; }" }, /`nothing`[^]*script:1/],
  [{ script: "missing.mm" }, /cannot read .*missing.mm/],
  [{}, /no script is given/],
  [
    { script: "use audit { fn note(); } wasm:func:entry { audit.note(); }" },
    /expects `audit.note` from its host/,
  ],
])("the build fails for %j", async (options, message) => {
  await expect(ship(options)).rejects.toThrow(message);
});
