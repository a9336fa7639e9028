// Small modules and scripts for the tests of the command line.

const WASI = Object.entries({
  fd_write: "(param i32 i32 i32 i32) (result i32)",
  fd_read: "(param i32 i32 i32 i32) (result i32)",
  args_sizes_get: "(param i32 i32) (result i32)",
  args_get: "(param i32 i32) (result i32)",
  environ_sizes_get: "(param i32 i32) (result i32)",
  environ_get: "(param i32 i32) (result i32)",
  path_open: "(param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)",
  fd_close: "(param i32) (result i32)",
  fd_renumber: "(param i32 i32) (result i32)",
  poll_oneoff: "(param i32 i32 i32 i32) (result i32)",
  proc_exit: "(param i32)",
}).map(([name, type]) => `(import "wasi_snapshot_preview1" "${name}" (func $${name} ${type}))`);

/** A WASI command with this body. `$hello` prints "hello\n", and `$print` a range of memory. */
export const command = (body, more = "") => `(module $app ${WASI.join("\n")}
  (memory (export "memory") 1)
  (data (i32.const 100) "hello\\n")
  (func $print (param i32 i32)
    (i32.store (i32.const 0) (local.get 0))
    (i32.store (i32.const 4) (local.get 1))
    (drop (call $fd_write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8))))
  (func $hello (call $print (i32.const 100) (i32.const 6)))
  (func $main (export "_start") ${body})
  ${more})`;

export const HELLO_TWICE = command("(call $hello) (call $hello)");

export const COUNT_HELLOS = 'report var hellos: u32; wasm:func:entry / fname == "hello" / { hellos++; }';

export const ARITHMETIC = `(module
  (global $ready (mut i32) (i32.const 0))
  (func (export "_initialize") (global.set $ready (i32.add (global.get $ready) (i32.const 1))))
  (func (export "ready") (result i32) (global.get $ready))
  (func $add (export "add") (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))
  (func (export "echo") (param i32 i64 f32 f64) (result i32 i64 f32 f64)
    (local.get 0) (local.get 1) (local.get 2) (local.get 3))
  (func $depth (export "depth") (param i32) (result i32)
    (if (result i32) (local.get 0)
      (then (i32.add (i32.const 1) (call $depth (i32.sub (local.get 0) (i32.const 1)))))
      (else (i32.const 0)))))`;

export const DOUBLER = `(module (memory (export "memory") 1)
  (func (export "double") (param i32) (result i32) (i32.shl (local.get 0) (i32.const 1))))`;
