import { expect, test } from "vitest";
import { attempt } from "../compiler/boundary/hosting.js";
import { byKey, startReady } from "./ready.js";

const heap = (
  fields,
  address = "i32",
) => `(module (import "env" "fill" (func $fill (param ${address}) (result ${address})))
  (memory ${address === "i64" ? "i64" : ""} 1) (tag $no_memory) (global $top (mut ${address}) (${address}.const 64))
  (func $take (param ${address}) (result ${address})
    (global.get $top) (global.set $top (${address}.add (global.get $top) (local.get 0))))
  (func $malloc (param ${address}) (result ${address}) (call $take (local.get 0)))
  (func $free (param ${address})) ${fields})`;

async function run(app, names = "allocs", parameters = {}) {
  const program = await startReady(names, app, parameters, { env: { fill: (block) => block } });
  attempt(program.exports.first ?? (() => {}));
  program.exports.run();
  const { allocations, frees, live_bytes, leaked_bytes } = program.values();
  return { totals: [allocations, frees, live_bytes].map(Number), leaks: byKey(leaked_bytes), ...program };
}

const RUN = '(func $main (export "run")';
const calloc = (end) => `(func $same (param i32) (result i32) (local.get 0))
  (func $calloc (param i32 i32) (result i32) (return_call ${end} (call $malloc (i32.mul (local.get 0) (local.get 1)))))
  ${RUN} (call $free (call $calloc (i32.const 1) (i32.const 8))) (drop (call $calloc (i32.const 4) (i32.const 8))))`;
const posix = (type) => `(func $posix_memalign (param ${type} ${type} ${type}) (result i32)
    (if (${type}.eqz (local.get 1)) (then (return (i32.const 28))))
    (${type}.store (local.get 0) (call $malloc (local.get 2))) (i32.const 0))
  ${RUN} (drop (call $posix_memalign (${type}.const 8) (${type}.const 16) (${type}.const 5))) (call $free (${type}.load (${type}.const 8)))
    (drop (call $posix_memalign (${type}.const 8) (${type}.const 0) (${type}.const 99)))
    (drop (call $posix_memalign (${type}.const 8) (${type}.const 16) (${type}.const 32))))`;

test.each([
  ["a `calloc` that ends in a tail call", heap(calloc("$same"))],
  ["one that ends in an import", heap(calloc("$fill"))],
  [
    "`aligned_alloc`",
    heap(`(func $aligned_alloc (param i32 i32) (result i32) (call $take (local.get 1)))
      ${RUN} (call $free (call $aligned_alloc (i32.const 64) (i32.const 640))) (drop (call $aligned_alloc (i32.const 8) (i32.const 32))))`),
  ],
  ["`posix_memalign`", heap(posix("i32"))],
  ["that of a 64-bit memory", heap(posix("i64"), "i64")],
  [
    "Rust's allocator",
    heap(`(func $__rust_alloc (param i32 i32) (result i32) (call $take (local.get 0)))
      (func $_RNvCs1_7___rustc14___rust_realloc (param i32 i32 i32 i32) (result i32) (call $malloc (local.get 3)))
      ${RUN} (drop (call $_RNvCs1_7___rustc14___rust_realloc
        (call $__rust_alloc (i32.const 8) (i32.const 1)) (i32.const 8) (i32.const 1) (i32.const 32))))`),
  ],
  [
    "C++'s, and not its placement `new`",
    heap(`(func $_Znwm (param i32) (result i32) (call $take (local.get 0))) (func $_ZdlPvm (param i32 i32))
      (func $_ZnwmPv (param i32 i32) (result i32) (local.get 1))
      ${RUN} (call $_ZdlPvm (call $_Znwm (i32.const 4)) (i32.const 4)) (drop (call $_ZnwmPv (i32.const 9) (call $_Znwm (i32.const 32)))))`),
  ],
  [
    "an allocator after it has thrown",
    heap(`(func $_Znwm (param i32) (result i32) (throw $no_memory)) (func (export "first") (drop (call $_Znwm (i32.const 1))))
      (func $deep (param i32) (result i32) (call $malloc (local.get 0)))
      ${RUN} (call $free (call $deep (i32.const 4))) (drop (call $deep (i32.const 32))))`),
  ],
])("`allocs` follows %s", async (_, app) => {
  const { totals, diagnostics } = await run(app);
  expect(totals).toEqual([2, 1, 32]);
  expect(diagnostics).toEqual([]);
});

test.each(["faults allocs", "allocs faults"])(
  "a `malloc` that fails under %s gives no block",
  async (names) => {
    const app = heap(`${RUN} (drop (call $malloc (i32.const 4))) (drop (call $malloc (i32.const 32))))`);
    expect((await run(app, names, { fail: "malloc", value: 0, nth: 1 })).totals).toEqual([1, 0, 32]);
  },
);

test("`allocs` takes other names", async () => {
  const app = heap(`${RUN} (drop (call $malloc (i32.const 32))))`);
  expect((await run(app, "allocs", { malloc: "ta*" })).leaks).toEqual({ "main > malloc > take": 32 });
});

test("`allocs` says when it finds no allocator", async () => {
  const { diagnostics } = await run(`(module ${RUN}))`);
  expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining("found no allocator")]);
});
