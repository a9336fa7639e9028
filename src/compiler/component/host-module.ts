// The core module that the instrumented modules of a component import from. It speaks to WASI 0.2 for them.
import { STANDARD_ERROR } from "../link/wasi-calls.js";
import {
  BUFFER_IMPORTS,
  constants,
  glueModule,
  HOST_TEXTS,
  MAX_WRITE,
  RECEIVED,
  TEXT,
  when,
} from "./glue-layout.js";
import type { FunctionName } from "./wasi-types.js";

const CORE_TYPES: Record<FunctionName, string> = {
  write: "(param i32 i32 i32 i32)",
  stdout: "(result i32)",
  stderr: "(result i32)",
  exit: "(param i32)",
  monotonic: "(result i64)",
  wall: "(param i32)",
  random: "(result i64)",
};

const WAITING_LIMIT = TEXT + (64 << 20);
const TEXTS = constants(HOST_TEXTS, {
  cut: "\n[whamm: output was cut here, because 64 MB of it were waiting]\n",
});

/** The stream is dropped again, so that the application's handles have the numbers that they would have had. */
const writing = (stream: string): string => `
  (func $send (export "send") (param $descriptor i32) (param $at i32) (param $left i32)
    (local $stream i32) (local $size i32)
    (if (i32.eqz (local.get $left)) (then return))
    (local.set $stream ${stream})
    (loop $next
      (local.set $size
        (select (local.get $left) (i32.const ${MAX_WRITE}) (i32.lt_u (local.get $left) (i32.const ${MAX_WRITE}))))
      (call $write (local.get $stream) (local.get $at) (local.get $size) (i32.const ${RECEIVED}))
      (local.set $at (i32.add (local.get $at) (local.get $size)))
      (br_if $next (local.tee $left (i32.sub (local.get $left) (local.get $size)))))
    (call $drop (local.get $stream)))
  (func (export "flush") (param $descriptor i32)
    (if (global.get $held) (then return))
    (call $send (local.get $descriptor) (i32.const ${TEXT}) (i32.sub (global.get $end) (i32.const ${TEXT})))
    (global.set $end (i32.const ${TEXT})))`;

const EITHER_STREAM = `
  (if (result i32) (i32.eq (local.get $descriptor) (i32.const ${STANDARD_ERROR}))
    (then (call $stderr))
    (else (call $stdout)))`;

const WAITING = `
  (func (export "send") (param i32 i32 i32))
  (func (export "flush") (param i32)
    (if (i32.or (global.get $held) (i32.le_u (global.get $end) (i32.const ${WAITING_LIMIT}))) (then return))
    (global.set $end (i32.const ${WAITING_LIMIT}))
    (call $append ${TEXTS.cut}))`;

const READ_WALL_CLOCK = `
  (call $wall (i32.const ${RECEIVED}))
  (global.set $date
    (i64.add
      (i64.mul (i64.load (i32.const ${RECEIVED})) (i64.const 1000000000))
      (i64.load32_u offset=8 (i32.const ${RECEIVED}))))`;

/** While calls are held back the clocks stand still, so they are read once at the start. */
const clocks = (hasWallClock: boolean): string => `
  (global $time (mut i64) (i64.const 0))
  (global $date (mut i64) (i64.const 0))
  (func $read_clocks (global.set $time (call $monotonic)) ${when(hasWallClock, READ_WALL_CLOCK)})
  (start $read_clocks)
  (func (export "clock") (param $id i32) (result i64)
    (if (i32.eqz (global.get $held))
      (then
        (if (local.get $id)
          (then (global.set $time (call $monotonic)))
          (else (call $read_clocks)))))
    (select (global.get $time) (global.get $date) (local.get $id)))`;

const RANDOM = `
  (global $bits (mut i64) (i64.const 0))
  (func (export "random") (result i64)
    (global.set $bits
      (if (result i64) (global.get $held)
        (then (i64.add (i64.rotl (global.get $bits) (i64.const 8)) (i64.const 0x9e3779b97f4a7c15)))
        (else (call $random))))
    (global.get $bits))`;

export function hostModule(functions: readonly FunctionName[]): Uint8Array {
  const has = (name: FunctionName): boolean => functions.includes(name);
  return glueModule(
    "host",
    `${BUFFER_IMPORTS}
    ${functions.map((name) => `(import "wasi" "${name}" (func $${name} ${CORE_TYPES[name]}))`).join("\n")}
    ${when(has("write"), `(import "wasi" "drop" (func $drop (param i32)))`)}
    ${TEXTS.segment}

    ;; No import may be called while this is not zero.
    (global $held (mut i32) (i32.const 0))
    (func (export "hold") (global.set $held (i32.add (global.get $held) (i32.const 1))))
    (func (export "release") (global.set $held (i32.sub (global.get $held) (i32.const 1))))

    ;; The collector is instantiated last, and puts its own function here.
    (type $action (func))
    (table (export "conclusion") 1 1 funcref)
    (func $nothing (export "nothing"))
    (elem (i32.const 0) func $nothing)
    (global $printed (export "printed") (mut i32) (i32.const 0))
    (func (export "begin") (global.set $printed (i32.const 0)))
    (func $conclude (export "conclude") (call_indirect (type $action) (i32.const 0)))

    (func (export "put") (param $byte i32) (i32.store8 (call $reserve (i32.const 1)) (local.get $byte)))
    (func $append (export "append") (param $at i32) (param $size i32)
      (memory.copy (call $reserve (local.get $size)) (local.get $at) (local.get $size)))
    ${has("write") ? writing(has("stderr") ? EITHER_STREAM : "(call $stdout)") : WAITING}
    ${when(has("monotonic"), clocks(has("wall")))}
    ${when(has("random"), RANDOM)}
    (func (export "exit") (param $status i32)
      ${when(has("exit"), "(call $conclude) (call $exit (i32.ne (local.get $status) (i32.const 0)))")})`,
  );
}
