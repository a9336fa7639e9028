import { expect, test } from "vitest";
import { instantiate, readEnding, readReport, resetReport, takeOutput } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { APP } from "./samples.js";

const start = async (script, options) =>
  instantiate((await instrument({ app: APP, script, ...options })).wasm);
const values = (app) => Object.fromEntries(readReport(app).map(({ name, value }) => [name, value]));

test.each([true, false])(
  "reset gives every report variable its initial value and spares the rest (optimize: %s)",
  async (optimize) => {
    const app = await start(
      `report var total: u64 = 10; report var least: min<i32>; report var last: (str, f64) = ("none", 0.5);
    report var names: map<str, u32>; report var sizes: hist; report var kept_copy: u32;
    var kept: u32; var kept_map: map<u32, u32>;
    wasm:opcode:i32.store:before {
      report unshared var hits: u8 = 250; report unshared var seen: bool; report unshared var sum: i32 = 1;
      report unshared var by_value: map<i32, u32>;
      hits += 3; seen = true; sum += arg0; by_value[arg0]++;
      total += 2; least.add(arg0); last = (fname, arg0 as f64); names[opname]++; sizes.add(arg0);
      kept++; kept_map[1]++;
    }
    wasm:opcode:memory.grow:before { kept_copy = kept * 100 + kept_map[1]; }`,
      { optimize },
    );
    const initial = values(app);
    expect(initial).toMatchObject({ total: 10n, hits: 250, sum: 1, least: 2 ** 31 - 1, last: ["none", 0.5] });
    const work = () => [5, -6].forEach((value) => app.exports.store(0, value));
    const worked = {
      ...{ hits: 0, seen: true, sum: 0, total: 14n, least: -6, last: ["store", -6], kept_copy: 0 },
      by_value: new Map([
        [-6, 1],
        [5, 1],
      ]),
      names: new Map([["i32.store", 2]]),
      sizes: new Map([
        [-1n, 1n],
        [4n, 1n],
      ]),
    };
    work();
    resetReport(app);
    expect(values(app)).toEqual(initial);
    work();
    expect(values(app)).toEqual(worked);
    app.exports.grow();
    expect(values(app).kept_copy).toBe(404);
  },
);

test("a module with only script-level numbers is read and reset too", async () => {
  const app = await start(
    `report var n: i64 = -5; report var x: f32 = 1.5; wasm:func:entry { n++; x = x * 2.0; }`,
  );
  app.exports.grow();
  expect([values(app), takeOutput(app), readEnding(app)]).toEqual([{ n: -4n, x: 3 }, "", {}]);
  resetReport(app);
  expect(values(app)).toEqual({ n: -5n, x: 1.5 });
});

test.each([
  [`trap("no growth")`, { trapReason: "no growth" }],
  [`exit(-3)`, { exitStatus: -3 }],
  [`exit(0)`, { exitStatus: 0 }],
])("the host learns of %s", async (call, ending) => {
  const app = await start(`wasm:opcode:memory.grow:before { ${call}; }`);
  expect(readEnding(app)).toEqual({});
  expect(() => app.exports.grow()).toThrow(WebAssembly.RuntimeError);
  expect(readEnding(app)).toEqual(ending);
});

test("what cannot be read is refused by name", () => {
  for (const read of [readReport, resetReport, takeOutput, readEnding]) {
    expect(() => read({ exports: {} })).toThrow("this module is not instrumented");
    expect(() => read({ instance: {} })).toThrow("expected a WebAssembly instance");
  }
  expect(() => readReport({ exports: { "whamm:load": () => 99 } })).toThrow("a newer version");
});
