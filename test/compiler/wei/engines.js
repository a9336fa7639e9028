// The engines that monitors are tried on: the tests' own host, and Wizard when WIZENG names it.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compileMonitor } from "../../../src/index.js";
import { toBinary } from "../../../src/wasm/input.js";
import { scratchFolder } from "../../report/consumers/scratch.js";
import { runOnHost } from "./host.js";

export const WIZENG = process.env.WIZENG;

export function runOnWizard(monitor, app, libraries = {}) {
  const cwd = scratchFolder();
  for (const [name, bytes] of Object.entries({ monitor, app, ...libraries }))
    writeFileSync(join(cwd, `${name}.wasm`), bytes);
  const monitors = ["monitor", ...Object.keys(libraries)].map((name) => `${name}.wasm`).join("+");
  const { stdout, error } = spawnSync(WIZENG, [`--monitors=${monitors}`, "app.wasm"], {
    cwd,
    encoding: "utf8",
  });
  if (error) throw error;
  return stdout;
}

export const ENGINES = [["the host", runOnHost], ...(WIZENG ? [["Wizard", runOnWizard]] : [])];

/** Compiles the script and runs it. As on whamm's command line, the engine is given the libraries too. */
export async function monitor(engine, script, app, options = {}) {
  const { wasm } = await compileMonitor({ script, ...options });
  const libraries = {};
  for (const [name, text] of Object.entries(options.libs ?? {})) libraries[name] = await toBinary(text, name);
  return engine(wasm, await toBinary(app, "app"), libraries);
}

/** A report's rows, as `name fname+pc value`, or `name value` for the script's own. */
export function rowsIn(text) {
  return text
    .split("\n")
    .map((line) => line.split(", "))
    .filter(([, kind]) => /memaddr|global_id|map_id/.test(kind))
    .map(([, , name, , , , fname, , pc, , value]) =>
      pc ? `${name} ${fname}+${pc} ${value}` : `${name} ${value}`,
    );
}

/** The offsets in comments are those of the first instruction of each line. */
export const APP = `(module $app
  (import "wasi_snapshot_preview1" "sched_yield" (func $yield (result i32)))
  (memory (export "memory") 1)
  (func $twice (param i32) (result i32)
    local.get 0 i32.const 2 i32.mul)
  (func $keep (param i64)
    i32.const 8 local.get 0 i64.store offset=16 align=4) ;; the store is at 5
  (func $pick (param i32) (result i32)
    block block
    local.get 0 br_table 0 1 1 ;; 5
    end i32.const 10 return ;; 12
    end i32.const 20) ;; 16
  (func $main (export "main") (local i32)
    loop ;; 3
    local.get 0 call $twice ;; 5
    call $pick drop ;; 9
    local.get 0 i32.const 1 i32.add local.tee 0 ;; 12
    i32.const 3 i32.lt_u br_if 0 ;; 19
    end ;; 24
    i64.const -5 call $keep ;; 25
    call $yield drop ;; 29
    i32.const 1 i32.const 2 i32.const 0 select drop ;; 32
    i32.const 1 i32.const 2 i32.const 7 select (result i32) drop)) ;; 40`;

/** `next` counts its calls. */
export const COUNTER = `(module
  (memory (export "memory") 1)
  (data (i32.const 4) "text")
  (global $calls (mut i32) (i32.const 0))
  (func (export "next") (result i32)
    global.get $calls i32.const 1 i32.add global.set $calls global.get $calls)
  (func (export "double") (param i32) (result i32) local.get 0 i32.const 2 i32.mul))`;
