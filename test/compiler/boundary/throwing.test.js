// What the host throws, where the host gives the module no help.
import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { scanModule } from "../../../src/wasm/input.js";
import { load, refusal } from "../../harness.js";
import { byKey } from "../../probes/built-in.js";
import { attempt, host, refuse, STACKS } from "./hosting.js";
import { asWasmFunction } from "./random-calls.js";

const appWith = (
  more = "",
  from = "env",
) => `(module (import "${from}" "h" (func $h (result i32 f64))) ${more}
  (func $bad (export "bad") (result i32 f64) (call $h)) (func $good (export "good")))`;

async function handlersIn(app, options) {
  const { wasm } = await instrument({ script: STACKS, app, ...options });
  return [...scanModule(wasm, "output").features].filter((name) => /^(exnref|legacy)/.test(name));
}

test.each(["exnref", "legacy"])(
  "%s handlers keep stacks right, and throw the same value on",
  async (exceptions) => {
    const answers = [Infinity, new Error("refused"), null];
    const h = () => {
      if (answers.length > 0) throw answers.at(-1);
      return [1, 2.5];
    };
    const { exports, countsOf } = await host(STACKS, appWith(), { h, exceptions });
    for (; answers.length > 0; answers.pop()) expect(attempt(exports.bad)).toBe(answers.at(-1));
    expect(exports.bad()).toEqual([1, 2.5]);
    exports.good();
    expect(countsOf("n")).toEqual({ bad: 4, good: 1 });
  },
);

test("`limits` traps no healthy call after an import has thrown", async () => {
  const options = { h: refuse, probes: ["limits"], parameters: { max_depth: "2" } };
  const { exports, value } = await host(undefined, appWith(), options);
  for (let round = 0; round < 5; round++) expect(attempt(exports.bad).message).toBe("refused");
  exports.good();
  expect(value("deepest")).toBe(1);
});

test("a function that the host has put in a table may throw", async () => {
  const app = appWith(`(table (export "table") 1 funcref)
    (func $far (export "far") (call_indirect (param i32) (i32.const 7) (i32.const 0)))`);
  const { exports, countsOf } = await host(STACKS, app);
  exports.table.set(0, asWasmFunction(refuse));
  for (let round = 0; round < 3; round++) attempt(exports.far);
  exports.good();
  expect(countsOf("n")).toEqual({ far: 3, good: 1 });
});

test("a call of WASI that throws needs no handler", async () => {
  const app = appWith("", "wasi_unstable");
  const { exports, value } = await load(STACKS, app, { imports: { wasi_unstable: { h: refuse } } });
  for (let round = 0; round < 3; round++) attempt(exports.bad);
  exports.good();
  expect(byKey([...value("n")])).toEqual({ bad: 3, good: 1 });
  expect(await handlersIn(app)).toEqual([]);
});

test.each([
  ["several memories", "(memory 1)", {}, ["exnref"]],
  ["one memory", "(memory 1)", { singleMemory: true }, ["legacy-exceptions"]],
  ["an engine without handlers", "(memory 1)", { exceptions: "none" }, []],
  [
    "handlers of its own",
    "(memory 1) (func try catch_all end)",
    { exceptions: "exnref" },
    ["legacy-exceptions"],
  ],
  ["a script without stacks", "(memory 1)", { script: "report var n: u32; wasm:func:entry { n++; }" }, []],
])("the kind of handler suits %s", async (_, more, options, kinds) => {
  expect(await handlersIn(appWith(more), options)).toEqual(kinds);
});

test("refuses what it cannot do with the handlers that are asked for", async () => {
  const unwinding = await refusal("wasm:func:unwind { }", appWith(), { exceptions: "none" });
  expect(unwinding.message).toContain("needs exception handlers");
  expect((await refusal(STACKS, appWith(), { exceptions: "new" })).message).toContain("no kind of");
});

test("`latency` records no time without a clock", async () => {
  const { exports, value } = await host(undefined, appWith(), { h: () => [0, 0], probes: ["latency"] });
  exports.bad();
  expect([value("calls"), value("nanoseconds").size]).toEqual([1n, 0]);
});
