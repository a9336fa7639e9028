// Small components, written as text. They have the shape that wit-component gives, without its shims.
import { parse } from "@bytecodealliance/jco-transpile/wasm-tools";

export const build = (text) => parse(text);

/** `$exit` is all that a guest here needs of WASI, so that instrumenting has to import the rest. */
const EXIT = `
  (import "wasi:cli/exit@0.2.3" (instance $exit (export "exit" (func (param "status" (result))))))`;

const LOWER_EXIT = `(core func $exit (canon lower (func $exit "exit")))`;

const ALLOCATOR = `
  (memory (export "memory") 1)
  (global $free (mut i32) (i32.const 1024))
  (func $realloc (export "realloc") (param i32 i32 i32 i32) (result i32)
    (global.get $free)
    (global.set $free (i32.add (global.get $free) (local.get 3))))`;

const MATH = `
  (instance
    (export "triple" (func (param "n" u32) (result u32)))
    (export "length" (func (param "text" string) (result u32))))`;

/** `triple(13)` exits, if the library may. */
export const library = ({ exits = false, name = "math" } = {}) => `
  (component
    ${exits ? EXIT + LOWER_EXIT : ""}
    (core module $${name}
      ${exits ? `(import "wasi" "exit" (func $exit (param i32)))` : ""}
      ${ALLOCATOR}
      (func $triple (export "triple") (param i32) (result i32)
        ${exits ? "(if (i32.eq (local.get 0) (i32.const 13)) (then (call $exit (i32.const 1))))" : ""}
        (i32.mul (local.get 0) (i32.const 3)))
      (func $length (export "length") (param i32 i32) (result i32) (local.get 1))
      (func $cleanup (export "cleanup") (param i32)))
    (core instance $core (instantiate $${name} ${exits ? `(with "wasi" (instance (export "exit" (func $exit))))` : ""}))
    (func $triple (param "n" u32) (result u32)
      (canon lift (core func $core "triple") (post-return (core func $core "cleanup"))))
    (func $length (param "text" string) (result u32)
      (canon lift (core func $core "length") (memory (core memory $core "memory")) (realloc (core func $core "realloc"))))
    (instance $math (export "triple" (func $triple)) (export "length" (func $length)))
    (export "demo:math/math" (instance $math)))`;

/** `body` is that of `run`, which gives 0 for success. It may call `$exit`, `$step`, and with a library `$triple`. */
export const command = (body, { usesLibrary = false } = {}) => `
  (component
    ${EXIT}
    ${usesLibrary ? `(import "demo:math/math" ${MATH.replace("(instance", "(instance $math")})` : ""}
    ${LOWER_EXIT}
    ${usesLibrary ? `(core func $triple (canon lower (func $math "triple")))` : ""}
    (core module $app
      (import "host" "exit" (func $exit (param i32)))
      ${usesLibrary ? `(import "host" "triple" (func $triple (param i32) (result i32)))` : ""}
      (memory 1)
      (func $step)
      (func $run (export "run") (result i32) ${body}))
    (core instance $core
      (instantiate $app
        (with "host" (instance (export "exit" (func $exit)) ${usesLibrary ? `(export "triple" (func $triple))` : ""}))))
    (func $run (result (result)) (canon lift (core func $core "run")))
    (instance $run (export "run" (func $run)))
    (export "wasi:cli/run@0.2.3" (instance $run)))`;

const named = (text, name) => text.replace("(component", `(component $${name}`);
const PASS_EXIT = `(with "wasi:cli/exit@0.2.3" (instance $exit))`;

/** The same component, one level further down. */
export const nested = (text, exported, exits = true) => `
  (component
    ${exits ? EXIT : ""}
    ${named(text, "inner")}
    (instance $inner (instantiate $inner ${exits ? PASS_EXIT : ""}))
    (export "${exported}" (instance $inner "${exported}")))`;

/** A command with its library. A second instance of the library stays idle. */
export const composition = (app, math, { twice = false } = {}) => `
  (component
    ${EXIT}
    ${named(math, "math")}
    ${named(app, "app")}
    ${twice ? `(instance (instantiate $math ${PASS_EXIT}))` : ""}
    (instance $math (instantiate $math ${PASS_EXIT}))
    (instance $app (instantiate $app ${PASS_EXIT} (with "demo:math/math" (instance $math "demo:math/math"))))
    (export "wasi:cli/run@0.2.3" (instance $app "wasi:cli/run@0.2.3")))`;

/** A command whose `exit` is a function of another component, which passes it on. */
export const withVirtualExit = (app) => `
  (component
    ${EXIT}
    (component $virtual
      ${EXIT}
      ${LOWER_EXIT}
      (core module $virtual
        (import "wasi" "exit" (func $exit (param i32)))
        (func $pass (export "pass") (param i32) (call $exit (local.get 0))))
      (core instance $core (instantiate $virtual (with "wasi" (instance (export "exit" (func $exit))))))
      (func (export "exit") (param "status" (result)) (canon lift (core func $core "pass"))))
    ${named(app, "app")}
    (instance $virtual (instantiate $virtual ${PASS_EXIT}))
    (instance $app (instantiate $app (with "wasi:cli/exit@0.2.3" (instance $virtual))))
    (export "wasi:cli/run@0.2.3" (instance $app "wasi:cli/run@0.2.3")))`;

/** It has the name of a handler, and simpler types than a server would take. */
export const SERVICE = `
  (component
    (core module $service (memory 1) (func $handle (export "handle") (param i32 i32)))
    (core instance $core (instantiate $service))
    (func $handle (param "request" u32) (param "response" u32) (canon lift (core func $core "handle")))
    (instance $handler (export "handle" (func $handle)))
    (export "wasi:http/incoming-handler@0.2.3" (instance $handler)))`;

export const COUNT_CALLS = "report var calls: map<str, u64>; wasm:func:entry { calls[fname]++; }";
