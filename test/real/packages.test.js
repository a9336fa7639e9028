import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { instrument } from "../../src/index.js";

const EVERY_INSTRUCTION = `
  report var instructions: u64;
  wasm:opcode:*:before { instructions++; }`;

const CALLS = `
  report var entries: u64;
  wasm:func:entry { entries++; report var calls: u64; calls++; }
  report var slots: hist;
  wasm:opcode:call_indirect:before { slots.add(arg0); }`;

async function runGlue(name, wasm, isInstrumented) {
  const worker = new Worker(new URL("glue-worker.js", import.meta.url), {
    workerData: { name, wasm, isInstrumented },
    execArgv: [],
  });
  const [answer] = await once(worker, "message");
  await worker.terminate();
  return answer;
}

/** Gives the result and the script-level values, once both are found to agree with what else is known. */
async function compare(name, file, script) {
  const app = readFileSync(createRequire(import.meta.url).resolve(`${name}/${file}`));
  const [original, { wasm }] = await Promise.all([runGlue(name, app, false), instrument({ app, script })]);
  const importsOf = (bytes) => WebAssembly.Module.imports(new WebAssembly.Module(bytes));
  expect(importsOf(wasm)).toEqual(importsOf(app));

  const { result, rows } = await runGlue(name, wasm, true);
  expect(result).toEqual(original.result);
  const values = Object.fromEntries(rows.map((row) => [row.name, row.value]));
  const called = rows.filter((row) => row.name === "calls" && row.value > 0n);
  expect(called.length).toBeGreaterThan(100);
  expect(called.reduce((sum, { value }) => sum + value, 0n)).toBe(values.entries);
  expect(values.slots.size).toBeGreaterThan(1);
  return { result, values };
}

test("sql.js (Emscripten) answers queries", async () => {
  const { result, values } = await compare("sql.js", "dist/sql-wasm.wasm", CALLS + EVERY_INSTRUCTION);
  const roots = Array.from({ length: 500 }, (_, at) => at + 1).filter((n) => (n * n) % 7 === 2);
  expect(result[0].slice(0, 2)).toEqual([roots.length, roots.reduce((sum, n) => sum + n * n, 0)]);
  expect(values.instructions).toBeGreaterThan(values.entries);
});

test("resvg (wasm-bindgen) renders an image", async () => {
  const { result } = await compare("@resvg/resvg-wasm", "index_bg.wasm", CALLS);
  expect(result.width).toBe(64);
  expect(Buffer.from(result.png).toString("latin1", 1, 4)).toBe("PNG");
});

test("esbuild (Go) transforms a file", async () => {
  const { result } = await compare("esbuild-wasm", "esbuild.wasm", CALLS);
  expect(result).toMatch(/^export const twice=(\w)=>\1\*2;\n$/);
}, 300_000);
