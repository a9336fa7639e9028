// Allocators without names, and those that an optimiser has spread over the program. heap.check.js compiles real ones.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { readEnding } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";
import { start } from "../compiler/language/running.js";
import { compileAssemblyScript } from "../engines/assemblyscript.js";
import { startBuiltIn } from "./built-in.js";

const EVENTS = `wasm:heap:alloc { printf("+%d@%d ", size, block); } wasm:heap:free { printf("-%d@%d ", size, block); }`;

// A block's header has its room. The exports only forward. `grow` holds a `realloc`, and `aligned` a `memalign`.
const APP = `(module (memory (export "memory") 1)
  (func (param i32) (result i32) (local i32)
    (local.set 1 (i32.add (i32.const 4104) (i32.load (i32.const 2048))))
    (local.set 0 (i32.and (i32.add (local.get 0) (i32.const 63)) (i32.const -64)))
    (i32.store (i32.sub (local.get 1) (i32.const 4)) (local.get 0))
    (i32.store (i32.const 2048) (i32.add (i32.load (i32.const 2048)) (i32.add (local.get 0) (i32.const 8))))
    (local.get 1))
  (func (param i32) (i32.store (i32.const 2052) (local.get 0)))
  (func (export "malloc") (param i32) (result i32) (call 0 (local.get 0)))
  (func (export "free") (param i32) (call 1 (local.get 0)))
  (func (export "grow") (param $block i32) (param $count i32) (result i32) (local $size i32) (local $room i32) (local $new i32)
    (loop $again
      (local.set $size (i32.mul (local.get $count) (i32.const 10)))
      (local.set $room (i32.load (i32.sub (local.get $block) (i32.const 4))))
      (if (i32.gt_u (local.get $size) (local.get $room)) (then
        (memory.copy (local.tee $new (call 0 (local.get $size))) (local.get $block) (local.get $room))
        (call 1 (local.get $block))
        (local.set $block (local.get $new))))
      (i32.store8 (i32.add (local.get $block) (i32.sub (local.get $size) (i32.const 1))) (i32.const 7))
      (br_if $again (i32.and (local.tee $count (i32.add (local.get $count) (i32.const 1))) (i32.const 1))))
    (local.get $block))
  (func (export "aligned") (param $size i32) (result i32) (local $start i32)
    (local.set $start (call 0 (i32.add (i32.and (i32.add (local.get $size) (i32.const 11)) (i32.const -8)) (i32.const 76))))
    (if (i32.eqz (i32.and (local.get $start) (i32.const 63))) (then (return (local.get $start))))
    (i32.store (i32.sub (local.get $start) (i32.const 4)) (i32.load (i32.sub (local.get $start) (i32.const 4))))
    (i32.and (i32.add (local.get $start) (i32.const 63)) (i32.const -64)))
  (func (export "peek") (param i32) (result i32) (i32.load8_u (local.get 0))))`;

describe("an inlined", () => {
  test("`realloc` is followed where it leaves the block in its place, and where it moves it", async () => {
    const { exports, output } = await start(EVENTS, APP);
    exports.free(exports.grow(exports.grow(exports.malloc(5), 2), 7));
    expect(output()).toBe("+5@4104 -5@4104 +20@4104 -20@4104 +30@4104 -30@4104 +70@4176 -70@4176 ");
  });

  test("`memalign` gives the aligned block, with the size that was asked for", async () => {
    const { exports, output } = await start(EVENTS, APP);
    exports.free(exports.aligned(10));
    expect(output()).toBe("+10@4160 -10@4160 ");
  });

  test("allocator raises no alarm, and hides no use of a block that has moved", async () => {
    const { exports, ending } = await startBuiltIn("heap", APP);
    const first = exports.grow(exports.malloc(5), 4);
    const moved = exports.grow(first, 21);
    exports.free(exports.aligned(10));
    expect(exports.peek(moved + 39)).toBe(7);
    expect(() => exports.peek(first)).toThrow(WebAssembly.RuntimeError);
    expect(ending().trapReason).toMatch(/^use after free/);
  });
});

test("beside code that cannot be followed, `heap` goes on and `allocs` refuses", async () => {
  // As Zig's C library has them. `drop` holds all of `free`.
  const app = `(module (memory 1) (global $top (mut i32) (i32.const 4096))
    (func $c.malloc.malloc (export "malloc") (param i32) (result i32)
      (global.set $top (i32.add (global.get $top) (i32.const 128))) (global.get $top))
    (func (export "drop") (param i32)
      (i64.store offset=24 (local.get 0) (i64.shr_u (i64.load (i32.sub (local.get 0) (i32.const 8))) (i64.const 5))))
    (func (export "peek") (param i32) (result i32) (i32.load8_u (local.get 0))))`;
  const { exports } = await startBuiltIn("heap", app);
  exports.drop(exports.malloc(8));
  expect(() => exports.peek(exports.malloc(8) + 8)).toThrow(WebAssembly.RuntimeError);
  for (const names of ["allocs", "heap allocs"])
    await expect(startBuiltIn(names, app)).rejects.toThrow("cannot be followed");
});

test("AssemblyScript's allocator is known by its names", async () => {
  const app = await compileAssemblyScript(
    fileURLToPath(new URL("heap/garbage.ts", import.meta.url)),
    "--debug",
  );
  const { exports, values } = await startBuiltIn("heap allocs", app);
  exports.churn();
  const { frees, leaked_bytes } = values();
  expect(frees).toBeGreaterThan(100n);
  expect(
    leaked_bytes.filter(([stack]) => stack.includes("~lib/memory/heap.alloc")).map(([, bytes]) => bytes),
  ).toEqual([777n]);
});

test("the allocator of sql.js, which has no names, is known by its code", async () => {
  const require = createRequire(import.meta.url);
  const app = readFileSync(require.resolve("sql.js/dist/sql-wasm.wasm"));
  const script = `report var live: u64; wasm:heap:alloc { live += size; } wasm:heap:free { live -= size; }`;
  const { wasm } = await instrument({ app, script });
  let instance;
  const instantiateWasm = (imports, done) =>
    done((instance = new WebAssembly.Instance(new WebAssembly.Module(wasm), imports)));
  const { Database } = await require("sql.js")({ instantiateWasm });
  const use = () => {
    const db = new Database();
    db.exec(
      "with recursive n(x) as (select 1 union all select x + 1 from n where x < 9000) select group_concat(x) from n",
    );
    const during = instance.exports.get_live();
    db.close();
    return [during, instance.exports.get_live()];
  };
  const [[during, after], [, afterAgain]] = [use(), use()];
  expect(during - after).toBeGreaterThan(10_000n);
  expect([afterAgain, readEnding(instance).trapReason]).toEqual([after, undefined]);
});
