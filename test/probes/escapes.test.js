import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { runCommand } from "../harness.js";
import { readyScripts, startReady } from "./ready.js";

const NAME = "\\1b[2J\\c2\\9b\\e2\\80\\aeé";
const APP = `(module (import "wasi_snapshot_preview1" "sched_yield" (func $"i${NAME}" (result i32))) (memory (export "memory") 1)
  (func $"f${NAME}" (loop (drop (i32.load (i32.const 0)))) (if (memory.grow (i32.const 1)) (then (drop (call $"i${NAME}")))))
  (func (export "_start") (call $"f${NAME}")))`;

const names = readdirSync(new URL("../../probes", import.meta.url)).map((file) => file.replace(".mm", ""));

test("no ready probe lets a module's names steer the terminal", async () => {
  const { out, error } = await runCommand(readyScripts(names.join(" ")), APP);
  expect(error).toBeUndefined();
  expect(out).toContain("f\\u{1b}[2J\\u{9b}\\u{202e}é+");
  expect(out).not.toMatch(/[\x1b\x9b\u202e]/);
});

test("nor does the name of an import", async () => {
  const app = `(module (import "env" "${NAME}" (func $h)) (func (export "run") (call $h)))`;
  const { exports, output } = await startReady("imports", app, {}, { env: new Proxy({}, { get: () => () => {} }) });
  exports.run();
  expect(output()).toBe("\\u{1b}[2J\\u{9b}\\u{202e}é()\n");
});
