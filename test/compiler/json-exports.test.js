// With `jsonExports`, the module's own JSON must hold what the host reads from its state.
import { expect, test } from "vitest";
import { readBuild, resetReport } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { parseSavedReport } from "../../src/report/json.js";
import { scanModule } from "../../src/wasm/input.js";
import { load, refusal, runCommand } from "../harness.js";

const APP = `(module (import "host" "call" (func $call)) (memory 1)
  (func $divide (param i32) (result i32) (i32.add (i32.div_u (i32.const 6) (local.get 0)) (i32.const 1)))
  (func (export "work") (param i32) (result i32) (call $call) (call $divide (local.get 0))))`;

const EVERY_KIND = `report var keys: map<(str, f64), i64>; report var sizes: hist; report var mixed: (u8, bool, str);
  report var wide: u64 = 0xffffffffffffffff; report var never: max<u32>; report var vector: v128;
  wasm:func(local0: i32):entry { keys[("é\\"\\n", 0.5)] -= 1; sizes.add(local0); mixed = (7, true, fname); }`;

function ownReport({ exports }) {
  const size = exports["whamm:json"]();
  const words = BigInt64Array.from({ length: Math.ceil(size / 8) }, (_, n) => exports["whamm:json-word"](n));
  return parseSavedReport(Buffer.from(words.buffer, 0, size).toString(), "the module's report");
}

const loadApp = (script, options, call = () => {}) =>
  load(script, APP, { jsonExports: true, imports: { host: { call } }, ...options });

test.each([false, true])("it has every row, at any time (singleMemory: %s)", async (singleMemory) => {
  const agrees = () => expect(ownReport(app).rows).toEqual(app.rows());
  const app = await loadApp(EVERY_KIND, { probes: ["profile", "hotness", "latency"], singleMemory }, agrees);
  agrees();
  app.exports.work(3);
  agrees();
  expect(() => app.exports.work(0)).toThrow("divide by zero");
  agrees();
  resetReport(app);
  agrees();
  expect(ownReport(app).modules).toMatchObject([{ build: readBuild(app) }]);
});

test("a script that needs no runtime has it too, and its count is exact after a trap", async () => {
  const app = await loadApp("report var n: u64; wasm:opcode:i32.div_u|i32.add:before { n++; }");
  app.exports.work(1);
  expect(() => app.exports.work(0)).toThrow();
  expect(ownReport(app).rows).toMatchObject([{ name: "n", value: 3n }]);
});

test("it leaves waiting output alone, and gives zeros outside the text", async () => {
  const app = await loadApp(`wasm:func:entry { printf("%s;", fname); }`);
  expect(app.exports["whamm:json-word"](0)).toBe(0n);
  app.exports.work(1);
  expect(ownReport(app).rows).toEqual([]);
  app.exports.work(1);
  expect(app.output().match(/divide;/g)).toHaveLength(2);
  expect([1000, -1].map((index) => app.exports["whamm:json-word"](index))).toEqual([0n, 0n]);
});

test("a command gives it after its end, without printing it", async () => {
  const command = `(module (memory (export "memory") 1) (func (export "_start") nop))`;
  const run = await runCommand("report var n: u32; wasm:opcode:nop:before { n++; }", command, {
    jsonExports: true,
  });
  expect(ownReport(run).rows).toMatchObject([{ name: "n", value: 1 }]);
});

test("an output with one memory gets exception handlers only on request", async () => {
  const kinds = async (exceptions) => {
    const options = { app: APP, probes: ["profile"], jsonExports: true, singleMemory: true, exceptions };
    return [...scanModule((await instrument(options)).wasm, "it").features].filter((name) =>
      /ex[cn]/.test(name),
    );
  };
  expect(await kinds()).toEqual([]);
  expect(await kinds("legacy")).toEqual(["legacy-exceptions"]);
});

test("a component is refused", async () => {
  const component = Uint8Array.of(0, 0x61, 0x73, 0x6d, 0x0d, 0, 1, 0);
  expect((await refusal("report var n: u32;", component, { jsonExports: true })).message).toContain(
    "for a core module",
  );
});
