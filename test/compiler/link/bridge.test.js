import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../../report/consumers/scratch.js";
import { load, runCommand } from "../../harness.js";
import { reportedValues, wasiImports } from "./wasi-text.js";

const [TEXT, LARGE] = [4096, 200_000];
const strings = (kind) => `
  (func $${kind} (export "${kind}") (param $which i32) (result i32)
    (drop (call $${kind}_sizes_get (i32.const 32) (i32.const 36)))
    (drop (call $${kind}_get (i32.const 64) (i32.const ${TEXT})))
    (i32.load offset=64 (i32.shl (local.get $which) (i32.const 2))))`;

const lib = `(module
  ${wasiImports("args_get args_sizes_get environ_get environ_sizes_get clock_time_get random_get proc_exit")}
  ${wasiImports("fd_write fd_read fd_close path_open poll_oneoff")}
  (memory (export "memory") 5)
  (global $variables (mut i32) (i32.const 0))
  (func (export "_initialize")
    (drop (call $environ_sizes_get (i32.const 32) (i32.const 36)))
    (global.set $variables (i32.load (i32.const 32))))
  (func (export "variables_at_start") (result i32) (global.get $variables))
  ${strings("args")} ${strings("environ")}
  ;; An empty buffer comes first, as in the calls that a C library makes.
  (func $list (param $start i32) (param $length i32)
    (i32.store (i32.const 8) (local.get $start))
    (i32.store (i32.const 12) (local.get $length)))
  (func (export "write") (param $fd i32) (param $start i32) (param $length i32) (result i32) (local $errno i32)
    (loop $more
      (call $list (local.get $start) (local.get $length))
      (local.set $errno (call $fd_write (local.get $fd) (i32.const 0) (i32.const 2) (i32.const 32)))
      (if (local.get $errno) (then (return (local.get $errno))))
      (local.set $start (i32.add (local.get $start) (i32.load (i32.const 32))))
      (br_if $more (local.tee $length (i32.sub (local.get $length) (i32.load (i32.const 32))))))
    (i32.const 0))
  (func (export "read") (param $fd i32) (result i32) (local $total i32)
    (loop $more
      (call $list (i32.add (i32.const ${TEXT}) (local.get $total)) (i32.sub (i32.const 300000) (local.get $total)))
      (if (call $fd_read (local.get $fd) (i32.const 0) (i32.const 2) (i32.const 32)) (then (unreachable)))
      (local.set $total (i32.add (local.get $total) (i32.load (i32.const 32))))
      (br_if $more (i32.load (i32.const 32))))
    (local.get $total))
  (func (export "open") (param $length i32) (result i32)
    (if (call $path_open (i32.const 3) (i32.const 0) (i32.const 1024) (local.get $length) (i32.const 1)
          (i64.const 66) (i64.const 0) (i32.const 0) (i32.const 32))
      (then (return (i32.const -1))))
    (i32.load (i32.const 32)))
  (func (export "close") (param i32) (result i32) (call $fd_close (local.get 0)))
  (func (export "seconds") (result i64)
    (drop (call $clock_time_get (i32.const 0) (i64.const 1) (i32.const 32)))
    (i64.div_u (i64.load (i32.const 32)) (i64.const 1000000000)))
  (func (export "random") (param $length i32) (result i64)
    (if (call $random_get (i32.const ${TEXT}) (local.get $length)) (then (unreachable)))
    (i64.load offset=${TEXT - 8} (local.get $length)))
  (func (export "sleep") (param $token i64) (result i64)
    (i64.store (i32.const 256) (local.get $token))
    (i32.store (i32.const 272) (i32.const 1))
    (i64.store (i32.const 280) (i64.const 1000000))
    (drop (call $poll_oneoff (i32.const 256) (i32.const 512) (i32.const 1) (i32.const 32)))
    (i64.load (i32.const 512)))
  (func (export "quit") (call $proc_exit (i32.const 7))))`;

const PATTERN = "memory of the application ".repeat(20);
const filled = (limits, offset = "i32") =>
  `(memory (export "memory") ${limits}) (data (${offset}.const 0) "${PATTERN}")`;
const MEMORIES = {
  "an ordinary": filled("1 1"),
  "a wide": filled("i64 1", "i64"),
  "a shared": filled("1 1 shared"),
  "a hidden": `(memory 1) (data (i32.const 0) "${PATTERN}")`,
  "a second": `(memory 1) (memory $m (export "memory") 1) (data (memory $m) (i32.const 0) "${PATTERN}")`,
  "an empty": `(memory (export "memory") 0)`,
  "an ever empty": "(memory 0 0)",
  no: "",
};

const scriptOf = (body) => `use lib;
  fn put(text: str) { write_str(memid(lib), ${TEXT}, text); }
  fn open(path: str) -> i32 { write_str(memid(lib), 1024, path); return lib.open(path.len() as i32); }
  wasm:func:entry { ${body} }`;

describe.each(Object.entries(MEMORIES))("a library's WASI calls in a command with %s memory", (_, memory) => {
  async function run(body, wasiOptions) {
    const app = `(module ${memory} (func (export "_start")))`;
    const result = await runCommand(scriptOf(body), app, { libs: { lib } }, wasiOptions);
    expect(result.error).toBeUndefined();
    if (memory.includes(PATTERN))
      expect(Buffer.from(result.exports.memory.buffer).toString("latin1")).toBe(PATTERN.padEnd(65536, "\0"));
    return result;
  }

  test("reach the streams, the arguments, the variables, the clock and random bytes", async () => {
    const body = `
      printf("probe, "); put("library\\n"); lib.write(1, ${TEXT}, 8); lib.write(2, ${TEXT}, 3);
      printf("%s\\n", read_str(memid(lib), lib.args(1), 6));
      printf("%s of %d\\n", read_str(memid(lib), lib.environ(1), 5), lib.variables_at_start());
      printf("%v %v %d\\n", lib.seconds() > 1700000000, lib.random(64) != lib.random(64), lib.sleep(77));`;
    const { out, err } = await run(body, { args: ["first", "second"], env: { A: "one", B: "two" } });
    expect(out).toBe("probe, library\nsecond\nB=two of 2\ntrue true 77\n");
    expect(err).toBe("lib");
  });

  test("copy a file that is larger than that memory", async () => {
    const folder = scratchFolder();
    const content = Buffer.from(Array.from({ length: LARGE }, (_, at) => at % 251));
    writeFileSync(join(folder, "from"), content);
    const body = `var length = lib.read(open("from")); var to = open("to");
      printf("%d %d %d", lib.write(to, ${TEXT}, length), lib.close(to), open("no/such"));`;
    const { out } = await run(body, { preopens: { "/": folder } });
    expect(out).toBe("0 0 -1");
    expect(readFileSync(join(folder, "to")).equals(content)).toBe(true);
  });
});

const COMMAND = `(module (memory (export "memory") 4) (func (export "_start")))`;

test("a call may borrow as much as the application's memory has", async () => {
  const script = scriptOf(
    `printf("%v %s", lib.random(${LARGE}) != 0, read_str(memid(lib), lib.environ(1), 3));`,
  );
  const env = { A: "a".repeat(100_000), B: "b" };
  expect((await runCommand(script, COMMAND, { libs: { lib } }, { env })).out).toBe("true B=b");
});

test("a library's `proc_exit` ends the program after its report", async () => {
  const script = `report var n: u32; ${scriptOf("n = 1; lib.quit(); n = 2;")}`;
  const { out, status } = await runCommand(script, COMMAND, { libs: { lib } });
  expect([reportedValues(out), status]).toEqual([["1"], 7]);
});

test("a module that is no command gains no import: its host gets the text, and the library nothing", async () => {
  const body = `put("ab"); lib.write(1, ${TEXT}, 1); lib.write(2, ${TEXT + 1}, 1);
    printf(" %d %d %d", lib.variables_at_start(), open("file"), lib.seconds() > 1700000000 ? 1 : 0);`;
  const { exports, output, wasm } = await load(scriptOf(body), `(module (func (export "f")))`, {
    libs: { lib },
  });
  exports.f();
  expect(output()).toBe("ab 0 -1 0");
  expect(WebAssembly.Module.imports(new WebAssembly.Module(wasm))).toEqual([]);
  expect(exports.memory).toBeUndefined();
});
