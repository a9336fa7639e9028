// Variables that tell how things stood when a call began.
import { expect, test } from "vitest";
import { load } from "../../harness.js";

const REUSES = `(module (tag $e) (func $thrower (throw $e))
  (func (export "f") (param i32 f64) (local.set 0 (i32.const 1)) (local.set 1 (f64.const 2)))
  (func (export "g") (param i32 f64) (local.set 0 (i32.const 1)) (call $thrower)))`;

test.each([
  ['wasm:func:exit { printf("%d %d", param0, local0); }', "5 1"],
  ['wasm:func:exit { printf("%v", params); }', "(5, 0.5)"],
  ['wasm:func:entry { param0 += 2; } wasm:func:exit { printf("%d", param0); }', "7"],
  ['wasm:func:entry { param0 = 9; return_early(); } wasm:func:exit { printf("%d", param0); }', "9"],
  ['wasm:opcode:local.set:after { local0 = 3; } wasm:func:exit { printf("%d %d", param0, local0); }', "5 3"],
])("%s prints %s", async (script, printed) => {
  const { exports, output } = await load(script, REUSES);
  exports.f(5, 0.5);
  expect(output()).toBe(printed);
});

test("`paramN` is the argument when an exception passes", async () => {
  const { exports, output } = await load('wasm:func:unwind { printf("%d", param0); }', REUSES);
  expect(() => exports.g(5, 0)).toThrow();
  expect(output()).toBe("5");
});

const EMPTIES_ITS_SLOT = `(module (table 1 funcref) (elem (i32.const 0) func $once) (func $first)
  (func $once (table.set (i32.const 0) (ref.null func))) (func (export "f") (call_indirect (i32.const 0))))`;

test.each(["", "wasm:opcode:call_indirect:alt { }"])(
  "the callee is known after its call, beside `%s`",
  async (other) => {
    const script = `wasm:opcode:call_indirect:after { printf("%d %v", resolved_fid, is_null(target_funcref)); }`;
    const { exports, output } = await load(script + other, EMPTIES_ITS_SLOT);
    exports.f();
    expect(output()).toBe("1 false");
  },
);
