import { expect, test } from "vitest";
import { refusal } from "../../harness.js";
import { printed, start } from "./running.js";

test("`func_size` is an integer like any other", async () => {
  const code = 'printf("%d %v %d %d", func_size, func_size == 2, func_size + 1, func_size / 3);';
  expect(await printed(code)).toBe("2 true 3 0");
});

test.each([
  "wasm:func:entry { depth++; }",
  "wasm:func:entry { var empty: stack; stack = empty; }",
  "wasm:opcode:call_indirect:after { called_host = false; }",
  "wasm:opcode:call_indirect:after { resolved_fid = 0; }",
  "wasm:heap:alloc { size = 0; }",
])("the compiler's bookkeeping cannot be assigned: %s", async (script) => {
  expect((await refusal(script, "(module)")).message).toBe("this cannot be assigned");
});

test("`targets` does not depend on a variable that hides `num_targets`", async () => {
  const { exports, output } = await start(
    'var num_targets: u32 = 1; wasm:opcode:br_table:before { printf("%d", targets[2]); }',
    '(module (func (export "run") (block (block (block (br_table 0 1 2 0 (i32.const 1)))))))',
  );
  exports.run();
  expect(output()).toBe("2");
});

test("empty tuples are equal", async () => {
  expect(await printed('printf("%v %v", params == params, params != params);')).toBe("true false");
});
