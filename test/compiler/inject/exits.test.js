import { describe, expect, it } from "vitest";
import { load, runCommand } from "../../harness.js";

const SCRIPT = `report var exits: u32; report var returned: u32; report var unwinds: u32;
  wasm:func:exit / fname == "f" / { exits++; returned += returns as u32; }
  wasm:func:unwind / fname == "f" / { unwinds++; }`;

async function countsFor(body, script = SCRIPT) {
  const app = `(module (tag $e) (tag $other) (type $t (func (result i32))) (table funcref (elem $one))
    (func $one (result i32) (i32.const 1)) (func $throws (throw $e))
    (func $f (export "f") (result i32) ${body}))`;
  const { exports, value } = await load(script, app);
  try {
    exports.f();
  } catch (error) {
    if (!(error instanceof WebAssembly.Exception || error instanceof WebAssembly.RuntimeError)) throw error;
  }
  return ["exits", "returned", "unwinds"].map(value);
}

const [RETURNS, LEAVES, UNWINDS] = [
  [1, 1, 0],
  [1, 0, 0],
  [0, 0, 1],
];

describe("each way out of a function is seen once", () => {
  it.each([
    ["(i32.const 1)", RETURNS],
    ["(block (return (i32.const 1))) (i32.const 2)", RETURNS],
    ["(block (br 1 (i32.const 1))) (i32.const 2)", RETURNS],
    ["(br_if 0 (i32.const 1) (i32.const 1))", RETURNS],
    ["(block (result i32) (br_table 0 1 (i32.const 1) (i32.const 1)))", RETURNS],
    ["(br_on_null 0 (i32.const 1) (ref.null func)) (drop)", RETURNS],
    ["(return_call $one)", LEAVES],
    ["(return_call_indirect (type $t) (i32.const 0))", LEAVES],
    ["(return_call_ref $t (ref.func $one))", LEAVES],
    ["(unreachable)", LEAVES],
    ["(throw $e)", LEAVES],
    ["(block (try_table (catch $e 0) (throw $e))) (i32.const 1)", RETURNS],
    ["(block (try_table (catch $other 0) (throw $e))) (i32.const 1)", LEAVES],
    [
      "(block (result exnref) (try_table (catch_all_ref 0) (call $throws)) (unreachable)) (throw_ref)",
      LEAVES,
    ],
    ["try (throw $e) catch_all end (i32.const 1)", RETURNS],
    ["try (call $throws) catch_all (rethrow 0) end (i32.const 1)", LEAVES],
    ["(call $throws) (i32.const 1)", UNWINDS],
    ["try (call $throws) delegate 0 (i32.const 1)", UNWINDS],
    ["(block (try_table (catch $e 0) (throw $e))) (call $throws) (i32.const 1)", UNWINDS],
  ])("%s", async (body, expected) => {
    expect(await countsFor(body)).toEqual(expected);
  });

  it("also when a probe leaves early", async () => {
    expect(
      await countsFor("(unreachable)", `${SCRIPT} wasm:opcode:unreachable:before { return_early(3); }`),
    ).toEqual(RETURNS);
  });

  it("but not at a jump that a probe has removed", async () => {
    expect(
      await countsFor("(unreachable) (i32.const 1)", `${SCRIPT} wasm:opcode:unreachable:alt {}`),
    ).toEqual(RETURNS);
  });
});

it("takes `proc_exit` for an exit of its caller, and for no unwinding", async () => {
  const app = `(module (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
    (func $inner (call $exit (i32.const 3))) (func (export "_start") (call $inner)))`;
  const script =
    "report var exits: u32; report var unwinds: u32; wasm:func:exit { exits++; } wasm:func:unwind { unwinds++; }";
  const { status, value } = await runCommand(script, app);
  expect([status, value("exits"), value("unwinds")]).toEqual([3, 1, 0]);
});

it("lets a probe assign a result that cannot be null where the function throws", async () => {
  const app = '(module (type $s (struct)) (tag $e) (func (export "f") (result (ref $s)) (throw $e)))';
  const { exports } = await load("wasm:func:exit { result0 = result0; }", app);
  expect(exports.f).toThrow(WebAssembly.Exception);
});
