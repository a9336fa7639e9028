// The debugger in a real terminal.
import { execFileSync, spawnSync } from "node:child_process";
import { expect, it, onTestFinished } from "vitest";
import { MAIN, NODES, workspace } from "../cli/whamm.js";

/** Reads a line, and then counts for ever. */
const APP = `(module
  (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1) (data (i32.const 0) "\\20\\00\\00\\00\\40")
  (func $count_up (local $turns i64)
    (loop (local.set $turns (i64.add (local.get $turns) (i64.const 1))) (br_if 0 (i64.gt_s (local.get $turns) (i64.const 0)))))
  (func (export "_start") (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 8))) (call $count_up)))`;

function terminal(node) {
  const { path } = workspace({ "app.wat": APP });
  // A server of its own, which no configuration of the user's reaches.
  const server = ["-S", path("socket"), "-f", "/dev/null"];
  const tmux = (...args) => execFileSync("tmux", [...server, ...args], { encoding: "utf8" });
  const line = `trap : INT; "$0" "$1" debug app.wat; echo "status $?"; cat`;
  tmux("new-session", "-d", "-x", "120", "-y", "100", "-c", path("."), "sh", "-c", line, node, MAIN);
  onTestFinished(() => spawnSync("tmux", [...server, "kill-server"]));
  return {
    type: (...keys) => tmux("send-keys", ...keys),
    shows: (pattern) =>
      expect.poll(() => tmux("capture-pane", "-p").trimEnd(), { timeout: 60_000 }).toMatch(pattern),
  };
}

it.each(NODES)("on Node %i", async (_, node) => {
  const { type, shows } = terminal(node);
  await shows(/`help` lists the commands\.\n\(whamm\)$/);
  type("help", "Enter");
  await shows(/\nquit .*\n\(whamm\)$/);

  type("bre", "Tab");
  await shows(/\(whamm\) break$/);
  type(" cou", "Tab");
  await shows(/\(whamm\) break count_up$/);
  type("Enter");
  await shows(/Breakpoint 1: .*\n\(whamm\)$/);

  type("run", "Enter");
  await shows(/\(whamm\) run$/);
  type("for the program", "Enter");
  await shows(/Breakpoint 1, count_up.*\n.*\n\(whamm\)$/);
  type("x/s 32", "Enter");
  await shows(/"for the program\\n"\n\(whamm\)$/);

  type("continue", "Enter");
  await shows(/\(whamm\) continue$/);
  type("C-c");
  await shows(/Interrupted\.\ncount_up\+.*\n.*local.get 0\n\(whamm\)$/);
  type("stepi", "Enter");
  await shows(/i64.const 1\n\(whamm\)$/);
  type("Enter");
  await shows(/i64.add\n\(whamm\)$/);

  type("nonsense", "C-c");
  await shows(/ends the debugger\)\n\(whamm\)$/);
  type("set arg1 = -9", "Enter");
  await shows(/-9\n\(whamm\)$/);
  type("Up", "Up", "Up");
  await shows(/\(whamm\) continue$/);
  type("Enter");
  await shows(/exited with status 0\.\n\(whamm\)$/);
  type("C-d");
  await shows(/\nstatus 0$/);
});
