// A user's project around one small module, and the built command running in it.
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { toBinary } from "../../src/wasm/input.js";
import { MAIN, workspace } from "../cli/whamm.js";

/** `work(n)` calls `$step` n times. `spin` never returns, and `park` calls `$step` and then the host. */
export const workText = (extra = "") => `(module
  (import "host" "call" (func $call))
  (memory (export "memory") 1)
  (table (export "table") funcref (elem $indirect))
  (func $step)
  (func $indirect (call $step))
  (func (export "work") (param $n i32) (result i32) (local $i i32)
    (loop (if (i32.lt_u (local.get $i) (local.get $n))
      (then (call $step) (local.set $i (i32.add (local.get $i) (i32.const 1))) (br 1))))
    (local.get $i))
  (func (export "park") (call $step) (call $call) (call $step))
  (func (export "spin") (loop (br 0)))
  (func (export "crash") (call $step) unreachable)
  ${extra})`;

export const assemble = (text) => toBinary(text, "the test's module");
export const WORK = await assemble(workText());

/** It has a map, so that the module gains a memory. */
export const STEPS = `report var steps: map<str, u64>; wasm:func:entry / fname == "step" / { steps[fname]++; }`;

const LOADER = `
const bytes = require("node:fs").readFileSync(__dirname + "/work.wasm");
const imports = (call = () => {}) => ({ host: { call } });
const load = (call) => new WebAssembly.Instance(new WebAssembly.Module(bytes), imports(call)).exports;
module.exports = { bytes, imports, load };`;

/** Instrumenting costs more than all the rest, so the tests of one process share a cache. */
export const CACHE = mkdtempSync(join(tmpdir(), "whamm-test-cache-"));
process.on("exit", () => rmSync(CACHE, { recursive: true, force: true }));

/** The number of steps in a JSON report, or for several modules an object with each one's. */
export function stepsIn(json) {
  const rows = JSON.parse(json).rows.filter(({ name }) => name === "steps");
  const count = ({ value }) => value[0]?.value ?? 0;
  return rows[0]?.module
    ? Object.fromEntries(rows.map((row) => [row.module, count(row)]))
    : rows.map(count)[0];
}

export function project(files = {}, node = process.execPath) {
  const space = workspace({ "work.wasm": WORK, "load.cjs": LOADER, "steps.mm": STEPS, ...files }, node);

  /** With `detached` it has a group of its own, as a shell would give it. */
  function start(words, { env, detached } = {}) {
    const child = spawn(node, [MAIN, ...words], {
      cwd: space.path("."),
      env: { PATH: process.env.PATH, WHAMM_CACHE_DIR: CACHE, ...env },
      detached,
    });
    const printed = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"]) child[name].on("data", (part) => (printed[name] += part));
    let hasEnded = false;
    const ended = new Promise((resolve) =>
      child.on("close", (status, signal) => {
        hasEnded = true;
        resolve({ status: status ?? signal, ...printed });
      }),
    );
    onTestFinished(() => (child.kill(), ended));
    /** Waits until a stream shows the pattern, and gives the match. */
    async function shows(name, pattern) {
      while (!pattern.test(printed[name]) && !hasEnded)
        await new Promise((resolve) => setTimeout(resolve, 10));
      if (!pattern.test(printed[name])) throw new Error(`it ended without ${pattern}: ${printed.stderr}`);
      return pattern.exec(printed[name])[0];
    }
    return { child, ended, shows };
  }

  /** Counts the steps of `node ARG...`. */
  function startExec(args, { options = [], ...settings } = {}) {
    const run = start(
      ["exec", "steps.mm", "--report", "report.json", ...options, "--", node, ...args],
      settings,
    );
    return { ...run, ended: run.ended.then(withSteps) };
  }

  function withSteps(result) {
    try {
      return { ...result, steps: stepsIn(space.read("report.json")) };
    } catch {
      return { ...result, steps: undefined };
    }
  }

  return { ...space, start, startExec, withSteps, exec: (...args) => startExec(...args).ended };
}

/** Unlike `fetch`, it sends the path and the headers as they are given. */
export function ask(url, { path, body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { ...options, ...(path && { path }), agent: false }, async (response) => {
      const bytes = Buffer.concat(await response.toArray());
      resolve({ status: response.statusCode, headers: response.headers, bytes, text: String(bytes) });
    });
    sent.on("error", reject).end(body);
  });
}
