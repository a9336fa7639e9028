// `script`, of util-linux, gives the command a terminal and copies what it draws there.
import { expect, test } from "vitest";
import { workspace } from "./whamm.js";

const CLEAR_LINE = "\r\x1b[K";
const COUNT = "wasm:opcode:nop:before { report var nops: u64; nops++; }";

const moduleOf = (dataSize) =>
  `(module (memory 10) (data (i32.const 0) "${"x".repeat(dataSize)}") ${"(func nop)".repeat(4)})`;

function drawn(app, script, restOfLine = "") {
  const { shell } = workspace({ "app.wat": app, "s.mm": script });
  const line = `TERM=xterm script -qec '"$NODE" "$MAIN" s.mm app.wat ${restOfLine}' /dev/null`;
  return shell(line).stdout.split(CLEAR_LINE);
}

test("a large module shows each stage, and leaves a clean line", () => {
  const [before, ...lines] = drawn(moduleOf(600_000), COUNT);
  expect(before).toBe("");
  expect(lines.slice(0, -1)).toEqual([
    "instrumenting app.wat [                    ] reading",
    "instrumenting app.wat [#####               ] 25%",
    "instrumenting app.wat [##########          ] 50%",
    "instrumenting app.wat [###############     ] 75%",
    "instrumenting app.wat [####################] writing",
  ]);
  expect(lines.at(-1)).toContain("output.wasm");
});

test("an error begins on a clean line", () => {
  expect(drawn(moduleOf(600_000), "wasm:opcode:nop:before { x++; }").at(-1)).toMatch(/^error: `x` is not/);
});

test("there is no bar for a small module, or in a pipe", () => {
  expect(drawn(moduleOf(10), COUNT)).toEqual([expect.stringContaining("output.wasm")]);
  expect(drawn(moduleOf(600_000), COUNT, "2>&1 | cat; ls output.wasm")).toEqual(["output.wasm\r\n"]);
});
