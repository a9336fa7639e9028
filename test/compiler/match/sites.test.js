import { describe, expect, it } from "vitest";
import { instrument } from "../../../src/index.js";
import { load } from "../../harness.js";

const APP = `(module (import "env" "g" (func $g))
  (func $f (export "f") (param i32) (local i64)
    (block (br_if 0 (local.get 0)) (call $g))
    (loop (nop))))`;

describe("sites", () => {
  it("have the positions of the original binary", async () => {
    const { sites } = await instrument({
      app: APP,
      script: "wasm:opcode:call|end:before / opidx > 4 || local0 == 1 / {}",
      dryRun: true,
    });
    expect(sites.map(({ fid, pc, opidx, opname, guarded }) => [fid, pc, opidx, opname, guarded])).toEqual([
      [1, 9, 3, "call", true],
      [1, 11, 4, "end", true],
      [1, 15, 7, "end", false],
      [1, 16, 8, "end", false],
    ]);
  });

  it("of blocks are whamm's, with their lengths", async () => {
    const { rows } = await load("wasm:block:end { report var length: u32 = instr_count; }", APP, {
      imports: { env: { g() {} } },
    });
    expect(rows().map(({ pc, value }) => [pc, value])).toEqual([
      [7, 3],
      [11, 1],
      [12, 0],
      [15, 1],
      [16, 0],
    ]);
  });

  it("get no code where the predicate is false", async () => {
    const [idle, empty] = await Promise.all(
      ['wasm:opcode:call:before / fname == "h" / { n++; }', "wasm:opcode:call:before {}"].map((probe) =>
        instrument({ app: APP, script: `var n: u32; ${probe}` }),
      ),
    );
    expect(idle.wasm).toEqual(empty.wasm);
  });

  it.each([
    ["wasm:opcode:i32.add:before {}", /no such event/],
    ["wasm:opcode:br_if(local1: f32):before {}", /with those types/],
    ["wasm:opcode:call:before / fid == 9 / {}", /predicate is false/],
  ])("say why %s has none", async (script, reason) => {
    const { diagnostics } = await instrument({ app: APP, script });
    expect(diagnostics).toMatchObject([
      { severity: "warning", message: expect.stringMatching(reason), position: { line: 1 } },
    ]);
  });
});

describe("resolved_fid", () => {
  const SCRIPT = "report var target: i32; wasm:opcode:call_indirect:before { target = resolved_fid; }";
  const withTable = (
    change,
    table = "",
  ) => `(module (table $t ${table} 3 funcref) (elem (i32.const 0) $a $b) (elem $more func $c)
    (func $a) (func $b) (func $c) (func $get (result funcref) (ref.func $c))
    (func (export "f") ${change} (call_indirect (i32.const 0))))`;

  it.each([
    ["", 0],
    ["(table.set (i32.const 0) (ref.func $c))", 2],
    ["(table.set (i32.const 0) (call $get))", -1],
    ["(table.copy (i32.const 0) (i32.const 1) (i32.const 1))", 1],
    ["(table.fill (i32.const 0) (call $get) (i32.const 2))", -1],
    ["(table.init $more (i32.const 0) (i32.const 0) (i32.const 1))", -1],
  ])("follows %s", async (change, fid) => {
    const { exports, value } = await load(SCRIPT, withTable(change));
    exports.f();
    expect(value("target")).toBe(fid);
  });

  it("is not known in a table that the host can change", async () => {
    const { exports, value, diagnostics } = await load(SCRIPT, withTable("", '(export "table")'));
    exports.table.set(0, exports.table.get(1));
    exports.f();
    expect(value("target")).toBe(-1);
    expect(diagnostics[0].message).toMatch(/host can change/);
  });
});
