// `heap` checks the buffers that a program passes to WASI.
import { expect, test } from "vitest";
import { startBuiltIn } from "./built-in.js";

const CALLS = { fd_read: 4, fd_write: 4, random_get: 2, path_unlink_file: 3, args_sizes_get: 2, args_get: 2 };

const forEachCall = (text) =>
  Object.entries(CALLS)
    .map(([name, count]) =>
      text(
        name,
        Array.from({ length: count }, (_, at) => at),
      ),
    )
    .join("\n");
const typeOf = (params) => `(param ${"i32 ".repeat(params.length)}) (result i32)`;

const APP = `(module
  ${forEachCall((name, params) => `(import "wasi_snapshot_preview1" "${name}" (func $${name} ${typeOf(params)}))`)}
  (memory (export "memory") 1) (global $top (mut i32) (i32.const 4096))
  (func $malloc (export "malloc") (param i32) (result i32)
    (global.get $top)
    (global.set $top (i32.and (i32.add (global.get $top) (i32.add (local.get 0) (i32.const 15))) (i32.const -8))))
  (func $free (export "free") (param i32))
  ${forEachCall(
    (name, params) => `(func $my_${name} (export "${name}") ${typeOf(params)}
      ${params.map((at) => `local.get ${at}`).join(" ")} call $${name})`,
  )})`;

const [LIST, RESULT] = [2048, 3072];

async function started() {
  const reached = [];
  const serve = (name) => () => (reached.push(name), 0);
  const wasi = Object.fromEntries(Object.keys(CALLS).map((name) => [name, serve(name)]));
  const { exports, ending } = await startBuiltIn("heap", APP, {}, { wasi_snapshot_preview1: wasi });
  const put = (address, ...words) => (new Uint32Array(exports.memory.buffer, address).set(words), address);
  const reasonOf = (action) => {
    reached.length = 0;
    expect(action).toThrow(WebAssembly.RuntimeError);
    expect(reached).toEqual([]);
    return ending().trapReason.replace(/ at 0x\w+/, "");
  };
  return { ...exports, put, reasonOf, faultOf: (action) => reasonOf(action).split("\n")[0] };
}

test("a faulty buffer stops the program before the host is called", async () => {
  const { malloc, free, put, faultOf, reasonOf, ...wasi } = await started();
  const [block, freed] = [malloc(10), malloc(24)];
  free(freed);
  const actions = [
    () => wasi.fd_read(0, put(LIST, block, 10, block, 11), 2, RESULT),
    () => wasi.fd_write(1, put(LIST, freed, 5), 1, RESULT),
    () => wasi.fd_write(1, freed, 1, RESULT),
    () => wasi.fd_write(1, LIST, 0, block + 8),
    () => wasi.random_get(0, 4),
    () => wasi.path_unlink_file(3, block, 12),
  ];
  expect(actions.map(faultOf)).toEqual([
    "heap overflow: write of 11 bytes, 0 bytes past a block of 10",
    "use after free: read of 5 bytes, 0 bytes into a block of 24",
    "use after free: read of 8 bytes, 0 bytes into a block of 24",
    "heap overflow: write of 4 bytes, 0 bytes past a block of 10",
    "null pointer: write of 4 bytes",
    "heap overflow: read of 12 bytes, 0 bytes past a block of 10",
  ]);
  expect(reasonOf(actions[0])).toMatch(/\n +at fd_read .*\n +at my_fd_read /);
});

test("the arguments need the room that the host has told of", async () => {
  const { malloc, put, faultOf, args_sizes_get, args_get } = await started();
  args_sizes_get(put(RESULT, 3, 20), RESULT + 4);
  expect(args_get(malloc(12), malloc(20))).toBe(0);
  expect(faultOf(() => args_get(malloc(8), malloc(20)))).toMatch(/^heap overflow: write of 12 bytes/);
  expect(faultOf(() => args_get(malloc(12), malloc(19)))).toMatch(/^heap overflow: write of 20 bytes/);
});

test("empty buffers, and those outside the memory, are left to the host", async () => {
  const { put, fd_read, random_get } = await started();
  const errors = [fd_read(0, put(LIST, 0, 0), 1, RESULT), fd_read(0, 65_532, 9, RESULT), random_get(-4, 8)];
  expect(errors).toEqual([0, 0, 0]);
});
