import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { MAIN } from "../cli/whamm.js";
import { reportedValues } from "../compiler/link/wasi-text.js";
import { buildProgram } from "../programs/build.js";
import { compileAssemblyScript } from "./assemblyscript.js";
import { onNode, onWasm2c, onWasmtime, onWazero, shellWith } from "./engines.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** A language's own start-up depends on the host, so only what `fib` does is reported. */
const SCRIPT = `
  var instructions: u64;
  wasm:opcode:*:before { instructions++; }
  wasm:end { printf("%v\\n", instructions > 1000); }

  report var in_fib: map<str, u64>;
  report var returns: f64;
  wasm:opcode:*:before / fname.ends_with("fib") / { in_fib[opname]++; }
  wasm:opcode:call:after / fname.ends_with("fib") && target_fn_name.ends_with("fib") / {
    report var here: u32;
    here++;
    returns += 0.5;
  }`;

const PRODUCERS = {
  C: () => readFileSync(buildProgram("tour.c")),
  Zig: () => readFileSync(buildProgram("tour.zig")),
  Go: () => readFileSync(buildProgram("tour.go")),
  AssemblyScript: () => compileAssemblyScript(here("tour.ts"), "--debug"),
};

test.for(Object.keys(PRODUCERS))("a program in %s prints one report on every engine", async (language) => {
  const app = await PRODUCERS[language]();
  const run = shellWith({ "app.wasm": app, "script.mm": SCRIPT });
  run(process.execPath, MAIN, "script.mm", "app.wasm");
  run(process.execPath, MAIN, "script.mm", "app.wasm", "--single-memory", "-o", "single.wasm");
  const wasm = readFileSync(run.path("output.wasm"));

  const expected = onNode(wasm);
  expect(expected.startsWith(`${onNode(app)}true\n`)).toBe(true);
  // fib(10) makes 176 further calls. Go makes some twice, when its stack has to grow.
  expect(Number(reportedValues(expected).find((value) => value.startsWith("+")))).toBeGreaterThanOrEqual(88);
  expect(onWasmtime(wasm), "Wasmtime").toBe(expected);
  const parts = ["single.wasm", "single.whamm_memory_1.wasm"].map(run.path);
  expect(onWazero(parts), "wazero").toBe(expected);
  expect(onWasm2c(parts), "wasm2c").toBe(expected);
});

test("`wasmtime output.wasm` prints the report of a kernel", () => {
  const script = `report var products: u64; wasm:opcode:f64.mul:before / fname == "multiply" / { products++; }`;
  const run = shellWith({ "count.mm": script });
  run(process.execPath, MAIN, "count.mm", buildProgram(here("kernel.c"), ["-O2"]));
  const out = run("wasmtime", "output.wasm");
  expect(out).toMatch(new RegExp(`^corner ${40 * 39 * 39}\n\n=+ REPORT CSV FLUSH`));
  expect(reportedValues(out)).toEqual([String(40 ** 3)]);
});
