import { expect, test } from "vitest";
import { readModule } from "../../src/wasm/module.js";
import { assemble } from "../../src/wasm/text.js";

const read = (text) => readModule(assemble({ name: "app.wat", text }));
const functionNames = (text) => Object.fromEntries(read(text).names.functions);

test("names functions by index, imports of both spellings included", () => {
  const text = `;; (func $commented)
    (module $app
      (type $t (func))
      (import "env" "memory" (memory $memory 1))
      (import "env" "a" (func $a))
      (func $b (import "env" "b") (param i32))
      (func (import "env" "c"))
      (func (; first ;) $d (export "d"))
      (func)
      (func $"two words"))`;
  expect(functionNames(text)).toEqual({ 0: "a", 1: "b", 3: "d", 5: "two words" });
  expect(read(text).names.module).toBe("app");
});

test("takes fields without a module around them", () => {
  expect(functionNames("(func $one) (func $two)")).toEqual({ 0: "one", 1: "two" });
});

test("adds no name section where nothing is named", () => {
  expect(read("(module (func))").custom).toEqual([]);
});

test("keeps the code as written", () => {
  const [body] = read("(module (func nop (drop (i32.const 7)) unreachable nop))").bodies;
  expect([...body]).toEqual([0, 0x01, 0x41, 7, 0x1a, 0x00, 0x01, 0x0b]);
});

test("points at a mistake", async () => {
  await expect(async () => read("(module\n  (func\n    (i32.cnst 1)))")).rejects.toMatchObject({
    message: expect.stringMatching(/^app.wat is not valid WebAssembly text: .*i32.cnst/),
    diagnostics: [{ position: { file: "app.wat", line: 3 } }],
  });
});

test.each([
  "(memory i32 1)",
  '(memory $m (; narrow ;) (export "m") i32 1 2 shared)',
  '(memory i32 (data "a"))',
  '(memory (import "a" "b") i32 1)',
  '(import "a" "b" (table $t i32 1 funcref))',
  "(table i32 funcref (elem $f)) (func $f)",
  "(table i32 1 2 externref) (func try catch_all end)",
])("takes the default address type written out: %s", (fields) => {
  const bytesOf = (text) => assemble({ name: "app.wat", text: `(module ${text})` });
  expect(bytesOf(fields)).toEqual(bytesOf(fields.replace(" i32", "")));
});

test.each(["(memory i32 i32 1)", "(memory i32 i64 1)"])("refuses %s", (field) => {
  expect(() => read(`(module ${field})`)).toThrow("not valid WebAssembly text");
});
