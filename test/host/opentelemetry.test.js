import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { expect, test } from "vitest";
import { instantiate, observeReport, resetReport } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { APP } from "./samples.js";

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

async function observe(script, options, module = APP) {
  const app = await instantiate((await instrument({ app: module, script })).wasm);
  const reader = new Reader();
  const stop = observeReport(new MeterProvider({ readers: [reader] }).getMeter("test"), app, options);
  async function metrics() {
    const { resourceMetrics, errors } = await reader.collect();
    expect(errors).toEqual([]);
    return resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
  }
  const lines = async () =>
    (await metrics()).flatMap(({ descriptor, dataPoints }) =>
      dataPoints.map(
        ({ attributes, value }) =>
          `${descriptor.name}{${Object.entries(attributes).map((pair) => pair.join("="))}} ${value}`,
      ),
    );
  const store = (...values) => values.forEach((value) => app.exports.store(0, value));
  return { app, stop, metrics, lines, store };
}

const BY_VALUE = `report var seen: map<i32, u64>; wasm:opcode:i32.store:before { seen[arg0]++; }`;

test("numbers, booleans, tuples, keys, sites and histograms become series, and texts do not", async () => {
  const { lines, store } = await observe(
    `report var pair: (u8, bool, str); report var by: map<(str, bool), f64>; report var sizes: hist; report var never: max<u32>;
    wasm:opcode:i32.store:before { pair = (7, true, "x"); by[(fname, false)] += 0.5; sizes.add(arg0); }
    wasm:opcode:i32.store|memory.grow:before { report unshared var hits: u32; hits++; }`,
    { attributes: { app: "a" } },
  );
  store(1, 3);
  const all = (await lines()).sort();
  expect(all.filter((line) => /le=\d{2}|le=7/.test(line)).map((line) => line.at(-1))).toEqual(
    Array(38).fill("2"),
  );
  expect(all.filter((line) => !/le=\d{2}|le=7/.test(line))).toEqual([
    "whamm.by{app=a,key_0=store,key_1=false} 1",
    expect.stringMatching(
      /^whamm.hits\{app=a,fid=0,pc=\d+,fname=store,probe=\d_wasm:opcode:i32.store:before\} 2$/,
    ),
    "whamm.pair{app=a,item=0} 7",
    "whamm.pair{app=a,item=1} 1",
    "whamm.sizes.bucket{app=a,le=+Inf} 2",
    "whamm.sizes.bucket{app=a,le=0} 0",
    "whamm.sizes.bucket{app=a,le=1} 1",
    "whamm.sizes.bucket{app=a,le=3} 2",
  ]);
});

test("the limit holds over time, and nothing is lost from the sum", async () => {
  const { app, lines, store } = await observe(BY_VALUE, { limit: 2, prefix: "" });
  store(1, 2, 2, 3, 3, 3, 4);
  expect(await lines()).toEqual(["seen{key=3} 3", "seen{key=2} 2", "seen{otel.metric.overflow=true} 2"]);
  store(9, 9, 9, 9, 2);
  expect(await lines()).toEqual(["seen{key=3} 3", "seen{key=2} 3", "seen{otel.metric.overflow=true} 6"]);
  resetReport(app);
  expect(await lines()).toEqual(["seen{key=3} 0", "seen{key=2} 0", "seen{otel.metric.overflow=true} 0"]);
});

test("what overflows of a `max` is its greatest, not its sum", async () => {
  const { lines, store } = await observe(
    `report var top: map<i32, max<i32>>; wasm:opcode:i32.store:before { top[arg0].add(arg0); }`,
    { limit: 1 },
  );
  store(1, 2, 3);
  expect(await lines()).toEqual(["whamm.top{key=3} 3", "whamm.top{otel.metric.overflow=true} 2"]);
});

test("variables can be chosen and declared counters, and observing can stop", async () => {
  const { metrics, lines, store, stop } = await observe(
    `report var a: u32; report var A: u32; report var other: u32; wasm:func:entry { a++; }`,
    { variables: ["a", "A"], counters: ["a"] },
  );
  const kinds = (await metrics()).map(({ descriptor, isMonotonic }) => [
    descriptor.name.toLowerCase(),
    isMonotonic ?? false,
  ]);
  expect(kinds.map(([name]) => name)).toEqual(["whamm.a", "whamm.a_2"]);
  expect(kinds.filter(([, isMonotonic]) => isMonotonic)).toHaveLength(1);
  stop();
  store(1);
  expect((await lines()).filter((line) => !line.endsWith(" 0"))).toEqual([]);
});

test("by default, histograms and the variables that only grow are counters", async () => {
  const { metrics } = await observe(
    `report var up: u32; report var down: u32; report var sizes: hist; wasm:func:entry { up++; down--; sizes.add(1); }`,
  );
  const counters = (await metrics()).filter(({ isMonotonic }) => isMonotonic);
  expect(counters.map(({ descriptor }) => descriptor.name)).toEqual(["whamm.up", "whamm.sizes.bucket"]);
});

test("bad options are refused", async () => {
  await expect(observe(BY_VALUE, { counters: ["sen"] })).rejects.toThrow("there is no report variable `sen`");
  await expect(observe(BY_VALUE, { limit: 0 })).rejects.toThrow("the limit of series cannot be 0");
});

test("the buckets of many histograms stay under the SDK's cap, and their counts add up", async () => {
  const { app, metrics, store } = await observe(
    "wasm:opcode:nop:before { report var sizes: hist; sizes.add((local1 as i64) << 20); }",
    {},
    `(module (func (export "store") (param i32 i32) ${"nop ".repeat(100)}))`,
  );
  async function summary() {
    const [{ dataPoints }] = await metrics();
    const totals = dataPoints.filter(({ attributes }) => attributes.le === "+Inf");
    const isFolded = dataPoints.some(({ attributes }) => attributes.le === undefined);
    return { isFolded, total: totals.reduce((sum, { value }) => sum + value, 0) };
  }
  store(50);
  expect(await summary()).toEqual({ isFolded: false, total: 100 });
  store(2e9);
  expect(await summary()).toEqual({ isFolded: false, total: 200 });
  resetReport(app);
  expect((await metrics())[0].dataPoints.filter(({ value }) => value !== 0)).toEqual([]);
});
