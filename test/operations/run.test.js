import { spawnSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { run, WhammError } from "../../dist/index.js";
import { NODES, ROOT, workspace } from "../cli/whamm.js";
import { command } from "../components/guests.js";

const LOOPS = "report var rounds: u64; wasm:opcode:loop:entry { rounds++; }";
const SPINS = `(module (func (export "main") (loop (br 0))))`;
/** Copies its input to its output, and exits with the number of its arguments. */
const ECHO = `(module
  (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "args_sizes_get" (func $sizes (param i32 i32) (result i32)))
  (memory (export "memory") 1) (data (i32.const 0) "\\40\\00\\00\\00\\40\\00\\00\\00")
  (func (export "main") (result i32)
    (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 4)))
    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8)))
    (drop (call $sizes (i32.const 16) (i32.const 20)))
    (i32.load (i32.const 16))))`;

test("gives the status, the rows and what the program wrote", async () => {
  const script = "report var calls: u64; wasm:opcode:call:before { calls++; }";
  const result = await run({ app: ECHO, script, args: ["a", "b"], input: "größe\n", cache: false });
  expect(result).toMatchObject({ status: 3, stdout: "größe\n", stderr: "", diagnostics: [] });
  expect(result.rows).toMatchObject([{ name: "calls", value: 3n }]);
});

test("a component has the same streams as a module", async () => {
  const app = command("(call $step) (i32.const 0)");
  const script = 'wasm:func:entry / fname == "step" / { printf("stepped\\n"); }';
  expect(await run({ app, script, cache: false })).toMatchObject({ status: 0, stdout: "stepped\n" });
});

test("takes a path or a URL, and invokes an export", async () => {
  const { path } = workspace({
    "app.wat": `(module (func (export "twice") (param i64) (result i64) (i64.add (local.get 0) (local.get 0))))`,
  });
  for (const app of [path("app.wat"), pathToFileURL(path("app.wat"))])
    expect(await run({ app, invoke: ["twice", 21n] })).toMatchObject({ results: ["42"], hasReport: false });
});

test("gives a trap as a diagnostic, with the calls that led to it", async () => {
  const heard = [];
  const app = `(module (func $inner unreachable) (func $outer (export "main") (call $inner)))`;
  const { status, diagnostics } = await run({ app, onDiagnostic: (each) => heard.push(each) });
  const trap = {
    severity: "error",
    message: "the program trapped: unreachable",
    notes: ["in inner", "in outer"],
  };
  expect([status, diagnostics, heard]).toEqual([134, [trap], [trap]]);
});

test("stops at its signal or its time limit, and reports", async () => {
  const controller = new AbortController();
  const given = { app: SPINS, script: LOOPS, cache: false };
  const [aborted, timed] = await Promise.all([
    run({ ...given, signal: controller.signal, onReady: () => controller.abort() }),
    run({ ...given, timeout: 0.05 }),
  ]);
  expect(aborted).toMatchObject({ status: 130, rows: [{ name: "rounds" }] });
  expect(timed.status).toBe(124);
  expect(timed.rows[0].value).toBeGreaterThan(0n);
});

test("rejects before the program starts", async () => {
  await expect(run({ app: SPINS, signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: "AbortError",
  });
  await expect(run({ app: SPINS, script: "wasm:func:entry { n++; }" })).rejects.toThrow(WhammError);
  await expect(run({ probes: ["icount"] })).rejects.toThrow("app is missing");
});

test.each(NODES)("neither prints, exits nor keeps the process alive, on Node %i", (_, node) => {
  const code = `import { run } from "whamm-ts";
    const { status } = await run({ app: process.argv[1], probes: ["profile"], input: "text", cache: false });
    console.log(status, process.listenerCount("SIGINT"));`;
  const ended = spawnSync(node, ["--input-type=module", "-e", code, ECHO], { cwd: ROOT, encoding: "utf8" });
  expect(ended).toMatchObject({ status: 0, stdout: "1 0\n", stderr: "" });
});
