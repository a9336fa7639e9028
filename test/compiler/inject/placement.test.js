import { describe, expect, it } from "vitest";
import { instrument } from "../../../src/index.js";
import { scanModule } from "../../../src/wasm/input.js";
import { load, refusal } from "../../harness.js";

/** Each probe appends its digit to a number, so the number tells what fired, and in which order. */
async function firings(probes, app, ...args) {
  const script = Object.entries(probes).map(([rule, digit]) => `wasm:${rule} { log = log * 10 + ${digit}; }`);
  const { exports } = await load(`var log: u64; ${script.join("\n")}`, app);
  const result = exports.f(...args);
  return { log: String(exports.get_log()), result };
}

const inFunction = (body, more = "") =>
  `(module (func (export "f") (param i32) (result i32) (local i32) ${body}) ${more})`;

const LOOP = inFunction(`
  (loop (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1))))) (i32.const 7)`);
const BLOCK = inFunction("(block (br_if 0 (local.get 0)) (nop)) (i32.const 7)");
const IF = inFunction("(if (result i32) (local.get 0) (then (i32.const 1)) (else (i32.const 2)))");

describe("modes", () => {
  const modesOf = (name) => ({
    [`opcode:${name}:before`]: 1,
    [`opcode:${name}:entry`]: 2,
    [`opcode:${name}:exit`]: 3,
    [`opcode:${name}:after`]: 4,
  });
  it.each([
    ["loop", LOOP, 3, "122234"],
    ["block", BLOCK, 0, "1234"],
    ["block", BLOCK, 1, "124"],
    ["if", IF, 1, "1234"],
    ["if", IF, 0, "14"],
    ["else", IF, 1, "14"],
    ["else", IF, 0, "234"],
  ])("of %s, case %#", async (name, app, arg, log) => {
    expect((await firings(modesOf(name), app, arg)).log).toBe(log);
  });

  it.each([
    [0, "13245"],
    [1, "13"],
  ])("of br_if and end, taken: %i", async (taken, log) => {
    const probes = {
      "opcode:br_if:before": 1,
      "opcode:br_if:after": 2,
      "opcode:br_if:at_target": 3,
      "opcode:nop:after": 4,
      "opcode:end:before / !at_func_end /": 5,
    };
    expect((await firings(probes, BLOCK, taken)).log).toBe(log);
  });

  it("never runs `after` on a jump, or on the last `end`", async () => {
    const app = inFunction("(block (br 0)) (return (i32.const 1))");
    expect((await firings({ "opcode:br|return:after": 1, "opcode:end:after": 2 }, app, 0)).log).toBe("2");
  });

  it("follows the handlers of both kinds", async () => {
    const probes = {
      "opcode:try|try_table:entry": 1,
      "opcode:catch:entry": 2,
      "opcode:try|try_table:exit": 3,
      "opcode:try|try_table:after": 4,
    };
    const throwing = "(if (local.get 0) (then (throw $e (i32.const 5)))) (i32.const 6)";
    const legacy = inFunction(`try (result i32) ${throwing} catch $e end`, "(tag $e (param i32))");
    const table = inFunction(
      `(block (result i32) (try_table (result i32) (catch $e 0) ${throwing}))`,
      "(tag $e (param i32))",
    );
    expect(await firings(probes, legacy, 1)).toEqual({ log: "124", result: 5 });
    expect(await firings(probes, table, 0)).toEqual({ log: "134", result: 6 });
    expect(await firings(probes, table, 1)).toEqual({ log: "1", result: 5 });
  });

  it("orders probes at one place by package, then by mode, then as written", async () => {
    const probes = {
      "func:entry": 1,
      "opcode:local.get:before": 2,
      "block:start": 3,
      "opcode:local.*:before": 4,
      "func:exit": 5,
    };
    expect((await firings(probes, inFunction("(local.get 0)"), 0)).log).toBe("32415");
  });
});

describe("values at a site", () => {
  const SUB = inFunction("(i32.sub (local.get 0) (i32.const 1))");
  const resultOf = async (script, app, ...args) => (await load(script, app)).exports.f(...args);

  it.each([
    ["wasm:opcode:i32.sub:before { arg0 = 3; }", 7],
    ["wasm:opcode:i32.sub:before { arg1 = arg1 * 2; }", 19],
    ["wasm:opcode:i32.sub:after { res0 = res0 * 100 + arg1; }", 910],
    ["wasm:opcode:i32.sub:after { arg0 = 5; }", 9],
    ["wasm:opcode:local.get:before { local0 = 50; }", 49],
    ["wasm:opcode:local.get:after { local0 = 50; }", 9],
    ["wasm:func:exit { result0 = -result0; }", -9],
    ["wasm:opcode:i32.const:after { res0 = 4; } wasm:opcode:i32.sub:after { res0 += arg0; }", 10],
  ])("%s", async (script, expected) => {
    expect(await resultOf(script, SUB, 10)).toBe(expected);
  });

  it("keeps the condition of an `if` through nested ones", async () => {
    const app = inFunction("(if (local.get 0) (then (if (i32.const 2) (then (nop))))) (local.get 1)");
    expect(await resultOf("wasm:opcode:if:after { local1 = local1 * 10 + (arg0 as i32); }", app, 9)).toBe(29);
  });

  it("reaches each result of a call that has several", async () => {
    const app = inFunction(
      "(call $two) (drop) (drop)",
      "(func $two (result i32 i64 f32) (i32.const 1) (i64.const 2) (f32.const 3))",
    );
    const script = `wasm:opcode:call:after { res2 = (res1 as i32) * 10 + (res0 as i32); }
      report var dropped: f64; wasm:opcode:drop:before { dropped = dropped * 10 + (arg0 as f64); }`;
    const { exports, value } = await load(script, app);
    expect([exports.f(0), value("dropped")]).toEqual([23, 32]);
  });

  it("selects sites by type, each bound for itself", async () => {
    const app = inFunction("(drop (i64.const 5)) (drop (f32.const 6)) (drop (ref.null func)) (i32.const 0)");
    const script = `report var a: i64; report var b: f32; report var c: bool;
      wasm:opcode:drop(arg0: i64):before { a = arg0; }
      wasm:opcode:drop(arg0: f32):before { b = arg0; }
      wasm:opcode:drop(arg0: funcref):before { c = is_null(arg0); }`;
    const { exports, rows } = await load(script, app);
    exports.f(0);
    expect(rows().map(({ value }) => value)).toEqual([5n, 6, true]);
  });

  it("lets a reference stand in for a null", async () => {
    const app = `(module (type $s (struct))
      (func $is_null (param externref) (result i32) (ref.is_null (local.get 0)))
      (func (export "f") (param externref) (result i32) (call $is_null (ref.null extern))))`;
    expect(await resultOf("wasm:opcode:call:before { arg0 = local0; }", app, {})).toBe(0);
  });

  it("refuses to assign an immutable global", async () => {
    const { message } = await refusal(
      "wasm:func:entry { global0 = 1; }",
      inFunction("(i32.const 0)", "(global i32 (i32.const 0))"),
    );
    expect(message).toMatch(/immutable/);
  });

  it("gives dead code rows that stay at their first value", async () => {
    const { exports, rows } = await load(
      "wasm:opcode:nop:before { report var n: u32 = 5; n++; }",
      inFunction("(nop) (return (i32.const 1)) (block (nop))"),
    );
    exports.f(0);
    expect(rows().map(({ value }) => value)).toEqual([6, 5]);
  });

  it("reuses its locals", async () => {
    const body = "(drop (i32.add (local.get 0) (i32.const 1)))".repeat(26_000);
    const { exports, value } = await load(
      "report var sum: i32; wasm:opcode:i32.add:after { var both = arg0 + arg1; sum += both - res0 + 1; }",
      inFunction(`${body} (i32.const 0)`),
    );
    exports.f(3);
    expect(value("sum")).toBe(26_000);
  });

  it("reuses the locals of instructions that it may replace", async () => {
    const { wasm } = await instrument({
      script: "export var armed: bool; wasm:opcode:i32.add:alt / armed / { }",
      app: inFunction(`(local.get 0) ${"(i32.add (i32.const 1))".repeat(100)}`),
    });
    expect(scanModule(wasm, "the output").functions[0].localCount).toBeLessThan(10);
  });
});
