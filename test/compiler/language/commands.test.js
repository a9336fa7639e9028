// The parts of the language that need a WASI command around them.
import { expect, test } from "vitest";
import { runCommand } from "../../harness.js";

const command = (ending) => `(module
  (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32))) (memory (export "memory") 1)
  (func $work nop ${ending}) (func $main (export "_start") (call $work)))`;

const SCRIPT = `var n: u32;
  wasm:report { printf("report %d\\n", n); }
  wasm:end { printf("end %d, ", n); n *= 10; }
  wasm:func:entry { n++; }
  wasm:begin { printf("begin, "); }`;

test.each([
  ["returns", "", "", 0],
  ["calls proc_exit", "(call $exit (i32.const 4))", "", 4],
  ["is ended by the script", "unreachable", "wasm:opcode:nop:after { exit(9); }", 9],
])(
  "begin, end and report run once, in that order, when the program %s",
  async (_, ending, more, expected) => {
    const { out, status } = await runCommand(SCRIPT + more, command(ending));
    expect([out, status]).toEqual(["begin, end 2, report 20\n", expected]);
  },
);

test("`trap` tells its reason on standard error, after what was printed", async () => {
  const { out, err, error } = await runCommand(
    'wasm:opcode:nop:before { printf("so far"); trap(fname); }',
    command(""),
  );
  expect([out, err, error]).toEqual(["so far", "trap: work\n", expect.any(WebAssembly.RuntimeError)]);
});

test("`now` reads a clock that does not go back", async () => {
  const script = 'var first = now(); wasm:end { printf("%v", (first > 0, now() >= first)); }';
  expect((await runCommand(script, command(""))).out).toBe("(true, true)");
});
