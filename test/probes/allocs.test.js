import { describe, expect, test } from "vitest";
import { readReport, resetReport } from "../../src/host/index.js";
import { sumReports } from "../../src/report/sum.js";
import { attempt } from "../compiler/boundary/hosting.js";
import { start } from "../compiler/language/running.js";
import { byKey, startBuiltIn } from "./built-in.js";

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
  const program = await startBuiltIn(names, app, parameters, { env: { fill: (block) => block } });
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

test.each([
  ["no allocator", `(module ${RUN}))`, {}, "no allocator was found"],
  ["a name that fits nothing", heap(`${RUN})`), { free: "release" }, "`-D free=release` names no function"],
  [
    "threads that may share the heap",
    heap(`${RUN})`).replace("1) (tag", "1 1 shared) (tag"),
    {},
    "memory is shared",
  ],
])("both probes refuse %s", async (_, app, parameters, message) => {
  for (const name of ["allocs", "heap"]) await expect(run(app, name, parameters)).rejects.toThrow(message);
});

test("a shared memory is followed for a user who vouches for one thread", async () => {
  const app = heap(`${RUN} (drop (call $malloc (i32.const 32))))`).replace("1) (tag", "1 1 shared) (tag");
  expect((await run(app, "allocs", { single_thread: true })).totals).toEqual([1, 0, 32]);
});

const HOSTED = heap(`(export "malloc" (func $malloc)) (export "free" (func $free))
  (func $small (export "small") (result i32) (call $malloc (i32.const 8)))
  (func $large (export "large") (result i32) (call $malloc (i32.const 800)))
  (func $echo (export "echo") (param i32) (result i32) (local.get 0))
  (func $near (export "near") (param i32) (result i32) (i32.sub (i32.const 1000) (local.get 0)))`);

test.each([
  ["echo", [70_000], "lies outside the memory"],
  ["echo", [64, 64], "overlaps"],
  ["near", [64, 16], "overlaps"],
])("%s is no allocator, as the sizes %j show", async (malloc, sizes, reason) => {
  for (const name of ["allocs", "heap"]) {
    const { exports, ending } = await startBuiltIn(name, HOSTED, { malloc }, { env: { fill() {} } });
    expect(() => sizes.forEach((size) => exports[malloc](size))).toThrow(WebAssembly.RuntimeError);
    expect(ending().trapReason).toContain(reason);
  }
});

describe("with a host that allocates", () => {
  const begin = (names = "allocs") => startBuiltIn(names, HOSTED, {}, { env: { fill() {} } });

  test("`bytes_at_peak` tells who held the memory when most was live", async () => {
    const { exports, values } = await begin();
    const [early, kept] = [exports.small(), exports.small()];
    exports.free(exports.malloc(100));
    exports.free(early);
    [exports.large(), kept].forEach((block) => exports.free(block));
    exports.malloc(700);
    expect(values().peak_bytes).toBe(808n);
    expect(byKey(values().bytes_at_peak)).toEqual({ "small > malloc": 8, "large > malloc": 800 });
  });

  test("a block from before a reset is no part of the report", async () => {
    const { exports, values, instance } = await begin();
    const old = exports.large();
    resetReport(instance);
    exports.small();
    exports.free(old);
    const { allocations, frees, live_bytes, peak_bytes, leaked_bytes, bytes_at_peak } = values();
    expect([allocations, frees, live_bytes, peak_bytes]).toEqual([1n, 1n, 8n, 8n]);
    for (const bytes of [leaked_bytes, bytes_at_peak]) expect(byKey(bytes)).toEqual({ "small > malloc": 8 });
  });

  test("the peak of two instances is the greater one", async () => {
    const both = [await begin(), await begin()];
    for (const { exports } of both) exports.large();
    const rows = sumReports(both.map(({ instance }) => readReport(instance)));
    const valueOf = (name) => rows.find((row) => row.name === name).value;
    expect([valueOf("peak_bytes"), valueOf("live_bytes")]).toEqual([800n, 1600n]);
    expect(byKey([...valueOf("bytes_at_peak")])).toEqual({ "large > malloc": 800 });
  });

  test.each(["heap allocs", "allocs heap"])("%s sees the program's own sizes and frees", async (names) => {
    const { exports, values } = await begin(names);
    exports.free(exports.large());
    exports.small();
    expect(values()).toMatchObject({ frees: 1n, live_bytes: 8n, peak_bytes: 800n });
  });
});

test("the C library's own blocks are no leaks", async () => {
  const wasi = (name) =>
    `(import "wasi_snapshot_preview1" "${name}" (func $${name} (param i32 i32) (result i32)))`;
  const ask = (name) => `(drop (call $${name} (i32.const 0) (i32.const 4)))`;
  const app = heap(`(func $__wasilibc_populate_preopens (drop (call $malloc (i32.const 16))))
    ${RUN} (call $__wasilibc_populate_preopens)
      ${ask("args_sizes_get")} (drop (call $malloc (i32.const 8))) ${ask("args_get")} (drop (call $malloc (i32.const 32))))`);
  const imports = { env: { fill() {} }, wasi_snapshot_preview1: { args_sizes_get() {}, args_get() {} } };
  const withWasi = app.replace("(module", `(module ${wasi("args_sizes_get")} ${wasi("args_get")}`);
  const { exports, values } = await startBuiltIn("allocs", withWasi, {}, imports);
  exports.run();
  expect(byKey(values().leaked_bytes)).toEqual({ "main > malloc": 32 });
  expect(byKey(values().library_bytes)).toEqual({
    "main > malloc": 8,
    "main > __wasilibc_populate_preopens > malloc": 16,
  });
});

test.each([{}, { malloc: "__wbindgen_malloc", free: "__wbindgen_free" }])(
  "wasm-bindgen's exports lead to the functions that the program calls, with %j",
  async (parameters) => {
    const app = `(module (memory 1)
      (func $get (param i32 i32) (result i32)
        (i32.store (i32.const 0) (i32.add (i32.load (i32.const 0)) (i32.const 64))) (i32.load (i32.const 0)))
      (func $put (param i32) (i32.store (local.get 0) (i32.const 0)))
      (func $glue (export "__wbindgen_malloc") (param i32 i32) (result i32)
        (if (result i32) (local.get 0) (then (call $get (local.get 1) (local.get 0))) (else (local.get 1))))
      (func (export "__wbindgen_free") (param i32 i32 i32) (if (local.get 1) (then (call $put (local.get 0)))))
      ${RUN} (call $put (call $glue (i32.const 9) (i32.const 4))) (drop (call $glue (i32.const 0) (i32.const 4)))
        (drop (call $get (i32.const 4) (i32.const 32)))))`;
    expect((await run(app, "allocs", parameters)).totals).toEqual([2, 1, 32]);
  },
);

test("a script can follow the heap by its events", async () => {
  const script = `wasm:heap:request { printf("ask %d %d, ", block, size); }
    wasm:heap:alloc / size > 4 / { printf("got %d for %v, ", block, origin); }
    wasm:heap:free { printf("freed number %d of %d, ", block_number, size); }`;
  const { exports, output } = await start(script, HOSTED, { imports: { env: { fill() {} } } });
  exports.free(exports.small());
  expect(output()).toMatch(/^ask 0 8, got 64 for .*small.*malloc.*, ask 64 0, freed number 1 of 8, $/);
});
