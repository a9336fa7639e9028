import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { toBinary } from "../../src/wasm/input.js";
import { runCommand } from "../harness.js";
import { builtInScripts, startBuiltIn } from "./built-in.js";

const [NAME, SPELLED] = ["\x1b[2J\x9b\u202eé", "\\u{1b}[2J\\u{9b}\\u{202e}é"];
/** As long as `NAME` in UTF-8. */
const STAND_IN = "placeholder";

async function named(text) {
  const bytes = Buffer.from(await toBinary(text, "app"));
  for (let at; (at = bytes.indexOf(STAND_IN)) >= 0;) bytes.write(NAME, at);
  return bytes;
}

test("no built-in probe lets a module's names steer the terminal", async () => {
  const names = readdirSync(new URL("../../probes", import.meta.url))
    .map((file) => file.replace(".mm", ""))
    .filter((name) => name !== "args"); // It needs DWARF.
  const app = await named(`(module (memory (export "memory") 1) (global (mut i32) (i32.const 8192))
    (func $${STAND_IN} (drop (i32.load (i32.sub (global.get 0) (i32.const 16))))
      (loop (drop (i32.load (i32.const 4096)))) (if (memory.grow (i32.const 1)) (then nop)))
    (func $malloc (param i32) (result i32) (i32.const 0))
    (func (export "_start") (call $${STAND_IN})))`);
  const { out, error } = await runCommand(builtInScripts(names.join(" ")), app);
  expect(error).toBeUndefined();
  expect(out).toContain(`${SPELLED}+`);
  expect(out).not.toMatch(/[\x1b\x9b\u202e]/);
});

test("nor does the name of an import", async () => {
  const app = await named(`(module (import "env" "${STAND_IN}" (func $h)) (func (export "run") (call $h)))`);
  const { exports, output } = await startBuiltIn("imports", app, {}, { env: { [NAME]() {} } });
  exports.run();
  expect(output()).toBe(`${SPELLED}()\n`);
});

test("a command's own report names a function as whamm does, and keeps the lines of a value", async () => {
  const script = 'wasm:func:entry { report var text: str; text = "a\\n\\tb"; }';
  const { out } = await runCommand(script, '(module (memory (export "memory") 1) (func (export "_start")))');
  expect(out).toContain(", #0, 0, ");
  expect(out).toContain(", a\n\tb\n");
});
