import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, it } from "vitest";
import { MAIN, NODES, workspace } from "../cli/whamm.js";
import { SHARES } from "./debugging.js";

/** Copies up to 9 bytes of input to its output, closes that, and exits with the number of its arguments. */
const ECHO = `(module
  (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_close" (func $close (param i32) (result i32)))
  (import "wasi_snapshot_preview1" "args_sizes_get" (func $sizes (param i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
  (memory (export "memory") 1) (data (i32.const 0) "\\20\\00\\00\\00\\09")
  (func (export "_start")
    (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 4)))
    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8)))
    (drop (call $close (i32.const 0))) (drop (call $close (i32.const 1)))
    (drop (call $sizes (i32.const 8) (i32.const 12)))
    (call $exit (i32.load (i32.const 8)))))`;

describe.each(NODES)("on Node %i", (_, node) => {
  it("takes commands from -x and then from a pipe, until that ends", () => {
    const { shell } = workspace({ "app.wat": SHARES }, node);
    const { status, stdout, stderr } = shell(
      `printf 'up\\r\\n\\nprnt\\nprint sum\\ndown\\nset arg0 = 1\\nc' | whamm debug app.wat --invoke total 2 -x 'b share' -x run -x d -x c`,
    );
    expect(stdout).toMatch(
      /^\(whamm\) b share\n.*Trap: divide by zero\n.*\(whamm\) print sum\n150\n.*total returned 250\.\n$/s,
    );
    expect([status, stderr]).toEqual([0, "error: `prnt` is not a command\n  hint: did you mean `print`?\n"]);
  });

  it("gives a command its arguments and input, run after run", () => {
    const { shell } = workspace({ "app.wat": ECHO, "in put": "hello\n" }, node);
    const { stdout } = shell(
      `printf 'run\\nrun a "b c" < "in put"\\nrun\\nquit\\nrun' | whamm debug app.wat -- x`,
    );
    expect(stdout.split("\n").filter((line) => !line.startsWith("(whamm)"))).toEqual([
      "The program exited with status 2.",
      "hello",
      "The program exited with status 3.",
      "The program exited with status 3.",
      "",
    ]);
  });

  it("stops at a signal, and quits although its input stays open", async () => {
    const { path } = workspace({
      "app.wat": ECHO.replace("(drop (call $close (i32.const 0)))", "(loop (br 0))"),
      in: "ready\n",
    });
    const child = spawn(node, [MAIN, "debug", "app.wat"], { cwd: path(".") });
    let printed = "";
    child.stdout.on(
      "data",
      (chunk) => String((printed += chunk)).endsWith("ready\n") && child.kill("SIGINT"),
    );
    child.stdin.write("run < in\nquit\n");
    expect(await once(child, "close")).toEqual([0, null]);
    expect(printed).toMatch(/Interrupted\.\n_start\+/);
  });

  it("refuses what it cannot run", () => {
    const files = {
      "host.wat": `(module (import "env" "f" (func)) (func (export "_start")))`,
      "app.wat": SHARES,
      "component.wat": "(component)",
    };
    const { whamm } = workspace(files, node);
    const refusal = (text) => ({ status: 1, stdout: "", stderr: expect.stringContaining(text) });
    expect(whamm("debug host.wat")).toEqual(refusal("imports what nothing provides: env.f"));
    expect(whamm("debug component.wat")).toEqual(refusal("component.wat is a component"));
    expect(whamm("debug app.wat")).toEqual(refusal("--invoke can call total"));
  });
});
