import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCommand } from "../../harness.js";
import { scratchFolder } from "../../report/consumers/scratch.js";

const number = (value) => (typeof value === "number" ? `(i32.const ${value})` : value);
const close = (fd) => `(drop (call $fd_close ${number(fd)}))`;
const renumber = (from, to) => `(drop (call $fd_renumber ${number(from)} ${number(to)}))`;
const OPEN = "(call $open)";

const command = (body) => `(module 
  (import "wasi_snapshot_preview1" "fd_close" (func $fd_close (param i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_renumber" (func $fd_renumber (param i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "path_open" (func $path_open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
  (memory (export "memory") 1) (data (i32.const 32) "own.txt")
  (func $open (result i32)
    (drop (call $path_open (i32.const 3) (i32.const 0) (i32.const 32) (i32.const 7) (i32.const 1)
      (i64.const 64) (i64.const 0) (i32.const 0) (i32.const 8)))
    (i32.load (i32.const 8)))
  (func (export "_start") (drop ${OPEN}) ${body} nop))`;

test.each([
  ["reopens standard output", renumber(OPEN, 1), "err"],
  ["closes it and opens a file", `${close(1)} (drop ${OPEN})`, "err"],
  ["moves it", `${renumber(1, OPEN)} (drop ${OPEN})`, "out"],
  ["reopens standard error", renumber(OPEN, 2), "out"],
  ["fails to reopen it", renumber(77, 1), "out"],
  ["reopens both", renumber(OPEN, 1) + renumber(OPEN, 2), undefined],
])("the report stays out of the file of a program that %s", async (_, body, stream) => {
  const folder = scratchFolder();
  const script = "report var nops: u32; wasm:opcode:nop:before { nops++; }";
  const run = await runCommand(script, command(body), {}, { preopens: { ".": folder } });
  expect(readFileSync(join(folder, "own.txt"), "utf8")).toBe("");
  expect(["out", "err"].find((name) => run[name].includes("nops"))).toBe(stream);
});

test("so does the reason of a trap", async () => {
  const folder = scratchFolder();
  const run = await runCommand(
    'wasm:opcode:nop:before { trap("stop"); }',
    command(renumber(OPEN, 2)),
    {},
    { preopens: { ".": folder } },
  );
  expect([run.error.message, readFileSync(join(folder, "own.txt"), "utf8")]).toEqual(["unreachable", ""]);
});
