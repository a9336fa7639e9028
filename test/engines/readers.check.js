// Runs the readers of docs/monitoring.md as it shows them. Needs Go, and Wasmtime's Python package.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { parseReport } from "../../src/report/json.js";
import { shellWith } from "./engines.js";

const read = (path) => readFileSync(path, "utf8");
const MAIN = resolve("dist/cli/main.js");
const COLLATZ = "service/collatz.wat";

const WITH_IMPORT = `(module (import "host" "call" (func $call)) (memory 1) (func (export "steps") (param i32) (call $call)))`;
const HOST_MODULE = `must(runtime.NewHostModuleBuilder("host").NewFunctionBuilder().WithFunc(func() {}).Export("call").Instantiate(ctx))`;

/** The reader in that language, and the words of the command ahead of it. */
function fromManual(language) {
  const pattern = new RegExp(`^whamm (instr .*)\n\`{3}\n\n\`{3}${language}\n([^]*?)\`{3}`, "m");
  const [, command, code] = pattern.exec(read("docs/monitoring.md"));
  return { words: command.replace(COLLATZ, "app.wat").split(" "), code };
}

function report(language, file, host, { app = read(`examples/${COLLATZ}`), change = (code) => code } = {}) {
  const { words, code } = fromManual(language);
  const module = ["go.mod", "go.sum"].map((name) => [name, read(`test/engines/wazero/${name}`)]);
  const run = shellWith({ "app.wat": app, [file]: change(code), ...Object.fromEntries(module) });
  run(process.execPath, MAIN, ...words);
  return run(...host, file);
}

const onPython = (options) => report("python", "host.py", ["python3"], options);
const onWazero = (options) => report("go", "host.go", ["go", "run"], options);
const valueIn = (text, name) => parseReport(text, "it").find((row) => row.name === name).value;

test("both give the same report, which `whamm report` reads", () => {
  const text = onPython();
  expect(onWazero()).toBe(text);
  expect(valueIn(text, "calls")).toBe(1n);
  const run = shellWith({ "report.json": text });
  const stacks = (output) => output.match(/^steps.*/gm);
  expect(stacks(run(process.execPath, MAIN, "report", "report.json", "--format", "folded"))).toEqual([
    expect.stringMatching(/^steps \d+/),
    `steps;halve ${70 * 3}`,
    `steps;triple ${41 * 5}`,
  ]);
});

test("wazero loads a module with a memory, whose imports are followed", () => {
  const change = (code) => code.replace("\tmodule :=", `\t${HOST_MODULE}\n$&`);
  expect(valueIn(onWazero({ app: WITH_IMPORT, change }), "instructions").size).toBe(1);
});

test("Python reads the report after a trap, with times from a clock of its own", () => {
  const app = `(module (func (export "steps") (param i32) (drop (i32.div_u (i32.const 1) (local.get 0)))))`;
  const calls = `ticks = iter(range(10, 1000, 10))
exports["whamm:clock"].set(store, 0, wasmtime.Func(store, wasmtime.FuncType([], [wasmtime.ValType.i64()]), lambda: next(ticks)))
try: exports["steps"](store, 0)
except wasmtime.Trap: pass
exports["steps"]`;
  const text = onPython({ app, change: (code) => code.replace('exports["steps"]', calls) });
  expect(["calls", "failures", "total_ns"].map((name) => valueIn(text, name))).toEqual([2n, 1n, 10n]);
});
