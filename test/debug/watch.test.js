// A watchpoint must see a change however the writer was called, and however it leaves.
import { expect, it } from "vitest";
import { debug } from "./debugging.js";

const ARGS = "(i32.const 100) (i32.const 104)";
const WAYS_TO_CALL = {
  "a call": (name) => `(call ${name} ${ARGS})`,
  "a table": (_, slot) => `(call_indirect (type $t) ${ARGS} (i32.const ${slot}))`,
  "a reference": (name) => `(call_ref $t ${ARGS} (ref.func ${name}))`,
  "a tail call": (name) => `(return_call ${name} ${ARGS})`,
  "a tail call through a table": (_, slot) => `(return_call_indirect (type $t) ${ARGS} (i32.const ${slot}))`,
  "a tail call through a reference": (name) => `(return_call_ref $t ${ARGS} (ref.func ${name}))`,
};
const STORE = "(i32.store (local.get 0) (i32.const 2))";
const WRITERS = {
  "an import": undefined,
  "a function that returns": `${STORE} (return (i32.const 0))`,
  "a function that ends in a tail call": `${STORE} (return_call $zero)`,
  "a function that throws": `${STORE} (throw $e)`,
  "a function that leaves the writing to an import": "(return_call $sizes (local.get 0) (local.get 1))",
};
const cases = Object.keys(WAYS_TO_CALL).flatMap((way) => Object.keys(WRITERS).map((writer) => [writer, way]));

it.each(cases)("sees %s write, reached by %s", (writer, way) => {
  const body = WRITERS[writer];
  const send = debug(
    `(module (type $t (func (param i32 i32) (result i32)))
      (import "wasi_snapshot_preview1" "args_sizes_get" (func $sizes (type $t)))
      (memory (export "memory") 1) (tag $e) (table funcref (elem $sizes $writer))
      (func $zero (result i32) (i32.const 0))
      (func $writer (type $t) ${body ?? "unreachable"})
      (func $via (result i32) ${WAYS_TO_CALL[way](body ? "$writer" : "$sizes", body ? 1 : 0)})
      (func (export "_start")
        (block (try_table (catch $e 0) (drop (call $via))))
        (i32.store (i32.const 100) (i32.const 0))))`,
    undefined,
    { wasi: { args: ["a", "b"] } },
  );
  const first = new RegExp(`changed from 0 to 2, by ${body?.includes(STORE) ? "writer" : "args_sizes_get"}`);
  const second = /changed from 2 to 0, by _start/;
  expect(send("watch load_i32(100)", "run")).toMatch(first);
  expect(send("continue")).toMatch(second);
  expect(send("continue")).toContain("status 0");
  expect(send("reverse-continue")).toMatch(second);
  expect(send("reverse-continue")).toMatch(first);
  expect(send("print load_i32(100)")).toBe("0");
});

it("sees a change that is the last thing which a run does", () => {
  const send = debug(
    `(module (import "wasi_snapshot_preview1" "args_sizes_get" (func $sizes (param i32 i32) (result i32)))
      (memory (export "memory") 1) (func (export "f") (result i32) (return_call $sizes ${ARGS})))`,
    "f",
    { wasi: { args: ["a"] } },
  );
  expect(send("watch load_i32(100)", "run")).toMatch(/changed from 0 to 1.*\nf returned 0\.$/);
});
