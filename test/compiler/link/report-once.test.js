import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { load, refusal, runCommand } from "../../harness.js";
import { reportedValues, wasiImports } from "./wasi-text.js";

const SCRIPT = `report var nops: u32; wasm:opcode:nop:before { nops++; } wasm:end { printf("end\\n"); }`;
const command = (fields) =>
  `(module ${wasiImports("random_get proc_exit fd_close")} (memory (export "memory") 1) ${fields})`;
const COUNTDOWN = `(global $left (mut i32) (i32.const 3))
  (func $again (result i32) (global.set $left (i32.sub (global.get $left) (i32.const 1))) (global.get $left))`;
const RECURSIVE = `${COUNTDOWN} (func $main (export "main") (if (call $again) (then (call $main))) (nop))`;
const EXIT = "(call $proc_exit (i32.const 5))";

test.each([
  ["`_start` returns", `(func (export "_start") (nop))`, 1, 0],
  ["`main` returns", `(func (export "main") (result i32) (nop) (i32.const 0))`, 1, 0],
  ["`_start` calls `main`", `(func $m (export "main") (nop)) (func (export "_start") (call $m) (nop))`, 2, 0],
  ["one function is both", `(func (export "main") (export "_start") (nop))`, 1, 0],
  ["`main` recurses", RECURSIVE, 3, 0],
  ["`_start` leaves by a tail call", `(func $f (nop)) (func (export "_start") (return_call $f))`, 1, 0],
  ["a callee exits", `(func $f (nop) ${EXIT}) (func (export "_start") (call $f) (nop))`, 1, 5],
  ["a tail call exits", `(func (export "_start") (nop) (return_call $proc_exit (i32.const 5)))`, 1, 5],
  [
    "a call through a table exits",
    `(table 1 funcref) (elem (i32.const 0) $proc_exit)
     (func (export "_start") (nop) (call_indirect (param i32) (i32.const 5) (i32.const 0)) (nop))`,
    1,
    5,
  ],
  [
    "a call of a reference exits",
    `(type $t (func (param i32))) (global $g (ref $t) (ref.func $proc_exit))
     (func (export "_start") (nop) (call_ref $t (i32.const 5) (global.get $g)) (nop))`,
    1,
    5,
  ],
  [
    "an import after `proc_exit` decides the status",
    `(func (export "_start") (nop) (call $proc_exit (call $fd_close (i32.const 99))))`,
    1,
    8,
  ],
])("the report appears once when %s", async (_, fields, nops, expected) => {
  const { out, status, error } = await runCommand(SCRIPT, command(fields));
  expect([reportedValues(out), status, error]).toEqual([[String(nops)], expected, undefined]);
  expect(out.match(/^end$/gm)).toHaveLength(1);
});

test("the report appears once when `proc_exit` is imported twice", async () => {
  const twin = wasiImports("proc_exit").replace("$proc_exit", "$twin");
  for (const name of ["$twin", "$proc_exit"]) {
    const app = `(module ${twin} ${wasiImports("fd_close proc_exit")} (func (export "_start") (nop) (call ${name} (i32.const 5))))`;
    const { out, status } = await runCommand(SCRIPT, app);
    expect([reportedValues(out), status]).toEqual([["1"], 5]);
  }
});

test.each([
  ["returns", `(func $main (export "main") (nop)) (func (export "_start") (call $main) (nop))`, "1"],
  [
    "returns and the program exits",
    `(func $main (export "main") (nop)) (func (export "_start") (call $main) ${EXIT})`,
    "1",
  ],
  ["recurses", `${RECURSIVE} (func (export "_start") (call $main) (nop))`, "3"],
  ["exits", `(func $main (export "main") (nop) ${EXIT}) (func (export "_start") (call $main))`, "1"],
  ["is never called", `(func (export "main") (nop)) (func (export "_start") (nop) (nop))`, "2"],
])("with `reportAt`, it appears once when that export %s", async (_, fields, nops) => {
  const { out } = await runCommand(SCRIPT, command(fields), { reportAt: "main" });
  expect(reportedValues(out)).toEqual([nops]);
});

test("`reportAt` must name an export", async () => {
  const { diagnostics } = await refusal(SCRIPT, command(RECURSIVE), { reportAt: "mains" });
  expect(diagnostics[0].hint).toContain("`main`");
});

test("`report: false` prints none, and the state stays readable", async () => {
  const { out, value } = await runCommand(SCRIPT, command(RECURSIVE), { report: false });
  expect([out, value("nops")]).toEqual(["end\n", 3]);
});

test("after a trap there is none, and the host reads it", async () => {
  const { out, error, value } = await runCommand(
    SCRIPT,
    command(`(func (export "_start") (nop) (unreachable))`),
  );
  expect([out, error.name, value("nops")]).toEqual(["", "RuntimeError", 1]);
});

test("what probes print from the start function waits for WASI", async () => {
  const app = command(`(func $early (nop)) (start $early) (func (export "_start"))`);
  const { out } = await runCommand(`wasm:func:entry { printf("%d ", fid); }`, app);
  expect(out).toBe("3 4 ");
});

test.each(["proc_exit", "fd_write"])("a module that gives `%s` another type is no command", async (name) => {
  const app = `(module (import "wasi_snapshot_preview1" "${name}" (func $f (param f32))) (func (export "_start") (nop)))`;
  const { exports, value } = await load(SCRIPT, app, {
    imports: { wasi_snapshot_preview1: { [name]() {} } },
  });
  exports._start();
  expect(value("nops")).toBe(1);
  expect(WebAssembly.validate((await instrument({ script: SCRIPT, app, wasi: true })).wasm)).toBe(true);
});
