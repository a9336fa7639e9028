/** A program that sleeps once, in `nap`, and then sets `woken` to the number of events. */
export const sleeper = (milliseconds) => `(module
  (import "wasi_snapshot_preview1" "poll_oneoff" (func $poll_oneoff (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1)
  (global $woken (mut i32) (i32.const 0))
  (func $nap
    (i32.store (i32.const 16) (i32.const 1))
    (i64.store (i32.const 24) (i64.const ${milliseconds}000000))
    (drop (call $poll_oneoff (i32.const 0) (i32.const 64) (i32.const 1) (i32.const 128)))
    (global.set $woken (i32.load (i32.const 128))))
  (func $_start (export "_start") (call $nap)))`;
