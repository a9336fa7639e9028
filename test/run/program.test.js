import { expect, it } from "vitest";
import { instrument } from "../../src/index.js";
import { floatText, parseFloatText, parseInteger } from "../../src/run/numbers.js";
import { runProgram } from "../../src/run/program.js";
import { describeProbedTrap } from "../../src/run/trap-description.js";
import { assemble } from "../../src/wasm/text.js";
import { ARITHMETIC, command } from "../cli/programs.js";

const runPlain = (text, invocation) =>
  runProgram({ label: "app", bytes: assemble({ name: "app", text }), invocation });

async function runWith(script, app) {
  const { wasm } = await instrument({ app, script, wasi: true, report: false });
  const { report, ...outcome } = runProgram({ label: "app", bytes: wasm });
  return { ...outcome, values: report.rows.map(({ value }) => value) };
}

const COUNT_NOPS = "report var nops: u32; wasm:opcode:nop:before { nops++; } wasm:end { nops += 100; }";

it.each([
  ["a return", command("nop"), 0, undefined],
  ["an exit", command("nop (call $proc_exit (i32.const 7)) nop"), 7, undefined],
  [
    "the result of `main`",
    '(module (func (export "main") (param i32 i32) (result i32) nop (i32.const 3)))',
    3,
    undefined,
  ],
  ["a trap", command("nop unreachable"), 134, "trap"],
  ["an exception", command("nop (throw $oops)", "(tag $oops)"), 134, "exception"],
  ["a stack overflow", command("nop (call $down)", "(func $down (call $down))"), 134, "stack overflow"],
  [
    "a trap in the start function",
    command("nop", "(func $first nop unreachable) (start $first)"),
    134,
    "trap",
  ],
  [
    "an exit in the start function",
    command("nop", "(func $first nop (call $proc_exit (i32.const 5))) (start $first)"),
    5,
    undefined,
  ],
])("finishes and reports after %s", async (_, app, status, kind) => {
  const outcome = await runWith(COUNT_NOPS, app);
  expect([outcome.status, outcome.trap?.kind, outcome.values]).toEqual([status, kind, [101]]);
});

it.each([
  ["a command", command("nop nop")],
  ["a module without memory or imports", '(module (func (export "main") nop nop))'],
])("lets a script end %s", async (_, app) => {
  const ending = (call) => runWith(`report var nops: u32; wasm:opcode:nop:before { nops++; ${call}; }`, app);
  expect(await ending("exit(9)")).toEqual({ status: 9, results: [], output: "", values: [1] });
  expect(await ending('trap("enough")')).toMatchObject({
    status: 134,
    trap: { kind: "script", reason: "enough" },
  });
});

it.each(["", "$app", '$"my app (2).wasm"'])(
  "names only the program's functions in a trace: module %s",
  async (id) => {
    const app = `(module ${id} (func $inner nop) (func (call $inner)) (func $outer (export "_start") (call 1)))`;
    const script = 'fn stop() { trap("enough"); } wasm:opcode:nop:before { stop(); } wasm:end { }';
    const { trap } = await runWith(`report var n: u32; ${script}`, app);
    const { notes } = await describeProbedTrap(trap, { bytes: assemble({ name: "app", text: app }) });
    expect(notes).toEqual(["in inner", expect.stringMatching(/^in #1/), "in outer"]);
  },
);

it("lets no handler catch an exit", () => {
  const outcome = runPlain(
    command("(block $caught (try_table (catch_all $caught) (call $proc_exit (i32.const 4))))"),
  );
  expect(outcome).toEqual({ status: 4, results: [], output: "" });
});

it("initialises a reactor once", () => {
  expect(runPlain(ARITHMETIC, { name: "ready", args: [] }).results).toEqual(["1"]);
});

it("serves WASI to a module that exports no memory", () => {
  const app = `(module (import "wasi_snapshot_preview1" "sched_yield" (func (result i32)))
    (func (export "main") (result i32) (i32.add (call 0) (i32.const 2))))`;
  expect(runPlain(app).status).toBe(2);
});

it.each([
  [ARITHMETIC, "add 1", "`add` takes 2 arguments, and --invoke gives 1"],
  [ARITHMETIC, "add 1 4294967296", "argument 2 of `add` must be an i32"],
  ['(module (func (export "f") (param v128)))', "f 1", "no host can pass a v128"],
  [
    '(module (import "env" "glue" (func)) (func (export "f")))',
    "f",
    "imports what nothing provides: env.glue",
  ],
  ['(module (func (export "f") i32.add))', "f", "app is not a valid WebAssembly module"],
  ['(module (memory 0) (data (i32.const 1) "a") (func (export "f")))', "f", "app cannot be instantiated"],
])("refuses call %#", (app, call, message) => {
  const [name, ...args] = call.split(" ");
  expect(() => runPlain(app, { name, args })).toThrow(message);
});

it("reads and writes numbers", () => {
  const integers = ["-128", "255", "0x7f", "1_0", "256", "-129", "1.0", ""].map((text) =>
    parseInteger(text, 8),
  );
  expect(integers).toEqual([-128n, -1n, 127n, 10n, undefined, undefined, undefined, undefined]);
  expect(["1e3", "-.5", "nan", "", "1,5"].map(parseFloatText)).toEqual([
    1000,
    -0.5,
    NaN,
    undefined,
    undefined,
  ]);
  expect([Math.fround(0.1), -0, Infinity].map((value) => floatText(value, "f32"))).toEqual([
    "0.1",
    "-0",
    "inf",
  ]);
});
