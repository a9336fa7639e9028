import { describe, expect, it } from "vitest";
import { load, refusal } from "../../harness.js";

const FUNCTIONS = `
  (func $double (param i32) (result i32) (i32.mul (local.get 0) (i32.const 2)))
  (func $negate (param i32) (result i32) (i32.sub (i32.const 0) (local.get 0)))
  (func $wide (param i64) (result i32) (i32.const 0))
  (tag $e (param i32 i32))`;
const app = (body) =>
  `(module ${FUNCTIONS} (func (export "f") (param i32) (result i32) (local i32) ${body}))`;

async function results(rule, body, args) {
  const { exports } = await load(`wasm:opcode:${rule}`, app(body));
  return args.map((arg) => {
    try {
      return exports.f(arg);
    } catch (error) {
      return error instanceof WebAssembly.RuntimeError ? "trap" : "exception";
    }
  });
}

describe("alt, for the arguments 0 and 5", () => {
  const CALL = "(i32.add (i32.const 100) (call $double (local.get 0)))";
  it.each([
    ["call:alt { return arg0 + 1; }", CALL, [101, 106]],
    ["call:alt / arg0 == 0 / { return 9; }", CALL, [109, 110]],
    ['call:alt { alt_call_by_name("negate"); }', CALL, [100, 95]],
    ["call:alt { arg0 += 1; alt_call_by_id(1); }", CALL, [99, 94]],
    ["call:alt {}", CALL, [100, 105]],
    ["return_call:alt / arg0 == 0 / { return 9; }", "(return_call $double (local.get 0))", [9, 10]],
    ["i32.div_u:alt / arg0 == 0 / { return 1; }", "(i32.div_u (i32.const 20) (local.get 0))", [1, 4]],
    ["unreachable:alt {}", "(i32.const 3) (unreachable) (local.get 0) (i32.add)", [3, 8]],
    ["unreachable:alt / local0 == 0 / {}", "(unreachable) (i32.const 3)", [3, "trap"]],
    ["unreachable:alt {}", "(f32.const 1) (unreachable)", [0, 0]],
    [
      "br:alt / local0 == 0 / {}",
      "(block (result i32) (i32.const 1) (br 0) (i32.const 2) (i32.add))",
      [3, 1],
    ],
    [
      "br_if:alt {}",
      "(block (result i32) (br_if 0 (i32.const 1) (local.get 0)) (i32.const 2) (i32.add))",
      [3, 3],
    ],
    [
      "br_table:alt / arg0 == 0 / {}",
      "(block (block (br_table 0 1 (local.get 0)) (return (i32.const 7))) (return (i32.const 8))) (i32.const 9)",
      [7, 9],
    ],
    ["return:alt / local0 == 0 / {}", "(i32.const 1) (return) (i32.const 2) (i32.add)", [3, 1]],
    [
      "throw:alt / arg1 == 0 / { local1 = arg0; }",
      "(throw $e (local.get 0) (i32.const 4)) (local.get 1)",
      [4, "exception"],
    ],
    ["loop:alt {}", "(loop (br 0)) (i32.const 3)", [3, 3]],
    [
      "block:alt / local0 == 0 / { return 6; }",
      "(block (result i32) (br 1 (i32.const 1))) (i32.const 1) (i32.add)",
      [7, 1],
    ],
    [
      "if:alt / arg0 == 0 / { return 6; }",
      "(if (result i32) (local.get 0) (then (br 0 (i32.const 1))) (else (i32.const 2)))",
      [6, 1],
    ],
    [
      "else:alt { local1 += 10; }",
      "(if (local.get 0) (then (local.set 1 (i32.const 1))) (else (unreachable))) (local.get 1)",
      [0, 11],
    ],
    [
      "i32.const:before / imm0 == 2 && local0 == 0 / { return_early(44); }",
      "(i32.add (i32.const 1) (i32.const 2))",
      [44, 3],
    ],
  ])("%s", async (rule, body, expected) => {
    expect(await results(rule, body, [0, 5])).toEqual(expected);
  });

  it("runs `before` and `after` probes around the replacement", async () => {
    const rule =
      "call:before { arg0 += 1; } wasm:opcode:call:alt { return arg0 * 3; } wasm:opcode:call:after { res0 += arg0; }";
    expect(await results(rule, "(call $double (local.get 0))", [0, 5])).toEqual([4, 24]);
  });

  it.each([
    ["call:alt {} wasm:opcode:call:alt {}", /both replace/],
    ['call:alt { alt_call_by_name("wide"); }', /\(i64\) -> \(i32\)/],
    ['call:alt { alt_call_by_name("negat"); }', /no function is named/],
    ["call:alt { alt_call_by_id(arg0); }", /known at match time/],
  ])("refuses %s", async (rule, message) => {
    expect((await refusal(`wasm:opcode:${rule}`, app("(call $double (local.get 0))"))).message).toMatch(
      message,
    );
  });
});

it("repeats a bulk operation elsewhere", async () => {
  const module = `(module (memory (export "memory") 1) (data $d "ab")
    (func (export "f")
      (memory.init $d (i32.const 0) (i32.const 0) (i32.const 2))
      (memory.fill (i32.const 2) (i32.const 99) (i32.const 1))
      (memory.copy (i32.const 3) (i32.const 0) (i32.const 1))))`;
  const { exports } = await load(
    "wasm:opcode:memory.init|memory.fill|memory.copy:before { dup_at(APP_MEMID, (arg2 as u32) + 4); }",
    module,
  );
  exports.f();
  expect(Buffer.from(exports.memory.buffer, 0, 8).toString()).toBe("abcaabca");
});
