// Small forms of the faults that the fuzzers have found.
import { expect, test } from "vitest";
import { load } from "../../harness.js";

const replacing = (events) => `export var armed: bool; wasm:opcode:${events}:alt / armed / { }`;

test.each(["wasm:opcode:block:after", "wasm:block:start / opidx == 3 /"])(
  "`%s` fires ahead of a replaced instruction that has no operands",
  async (rule) => {
    const app = `(module (func (export "f") (result i32) (block (nop)) (i32.const 7)))`;
    const { exports, output } = await load(`${replacing("i32.const")} ${rule} { printf("fired"); }`, app);
    expect([exports.f(), output()]).toEqual([7, "fired"]);
  },
);

test.each(["set", "tee"])("`local.%s:alt` works on a local that cannot be null", async (name) => {
  const app = `(module (func (export "f") (result i32) (local (ref i31))
    (ref.i31 (i32.const 7)) local.${name} 0 ${name === "tee" ? "drop" : ""} (i31.get_u (call $same (local.get 0))))
    (func $same (param (ref i31)) (result (ref i31)) (local.get 0)))`;
  const { exports } = await load(replacing(`local.${name}`), app);
  expect(exports.f()).toBe(7);
  exports.set_armed(1);
  expect(exports.f).toThrow(WebAssembly.RuntimeError);
});

test.each([
  ["a reference of another kind", "externref", "(ref.null func) (unreachable)", null],
  ["a reference of the right kind", "externref", "(local.get 0) (unreachable)", "given"],
  ["nothing for a later branch", "i32", "(unreachable) (br 0)", 0],
  ["the wrong value for a later branch", "i32", "(f32.const 1) (unreachable) (br_if 0 (i32.const 1))", 0],
  ["the right value for a later branch", "i32", "(i32.const 5) (unreachable) (return)", 5],
  [
    "unlike operands for a `select`",
    "i32",
    "(i32.const 5) (f32.const 1) (unreachable) (select (i32.const 1))",
    0,
  ],
])("a removed trap may leave %s", async (_, type, code, result) => {
  const app = `(module (func (export "f") (param externref) (result ${type}) ${code}))`;
  const { exports } = await load("wasm:opcode:unreachable:alt { }", app);
  expect(exports.f("given")).toBe(result);
});
