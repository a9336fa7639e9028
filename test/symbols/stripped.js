// A module as `emcc -O3` leaves it, with its glue and its symbol map.
import { withoutCustomSections } from "../../src/wasm/sections.js";
import { assemble } from "../../src/wasm/text.js";

export const stripped = (text) => withoutCustomSections(assemble({ name: "app.wat", text }));

/** `step(n)` calls `helper`, which calls its namesake and the import. It traps if `n` is 0. */
export const MINIFIED = stripped(`(module
  (import "a" "a" (func $log (param i32)))
  (memory (export "b") 1)
  (global (mut i32) (i32.const 1024))
  (func (export "c"))
  (func (export "d") (param i32) (result i32) (call $helper (local.get 0)))
  (func (export "e") (param i32) (result i32) (i32.const 8))
  (func (export "f") (param i32) (global.set 0 (local.get 0)))
  (func $helper (param i32) (result i32) (call $log (local.get 0)) (call $namesake (local.get 0)))
  (func $namesake (param i32) (result i32) (i32.div_u (i32.const 12) (local.get 0))))`);

export const SYMBOLS =
  "0:log\n1:__wasm_call_ctors\n2:step\n3:malloc\n4:_emscripten_stack_restore\n5:helper\n6:helper\n";

export const GLUE = `var Module = {}, _log_value = () => {}, wasmImports = { a: _log_value }, _step, _malloc, restore;
var wasmExports = new WebAssembly.Instance(
  new WebAssembly.Module(require("fs").readFileSync(__dirname + "/app.wasm")), { a: wasmImports }).exports;
var memory = wasmExports["b"]; wasmExports["c"]();
Module["_step"] = _step = wasmExports["d"]; _malloc = wasmExports["e"]; restore = wasmExports["f"];
module.exports = Module;`;
