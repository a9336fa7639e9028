// SQLite calls functions of JavaScript through its table, and those call it back.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { readModule } from "../../../src/wasm/module.js";

const require = createRequire(import.meta.url);
const app = readFileSync(require.resolve("sql.js/dist/sql-wasm-debug.wasm"));

const SCRIPT = `use check { fn at(frames: u32, caller: i32); }
  wasm:func:entry / func_name(fid).matches("sqlite3_value_*|sqlite3_result_*|malloc") / { check.at(depth, caller_fid); }`;

/** For each frame of the engine's trace below the probe, but for those that we add: whether it is the module's. */
function engineFrames(functionCount) {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = Infinity;
  const lines = new Error().stack.split("\n");
  Error.stackTraceLimit = stackTraceLimit;
  const indices = lines.map((line) => Number(/wasm-function\[(\d+)/.exec(line)?.[1] ?? -1));
  return indices
    .slice(indices.findIndex((index) => index >= 0))
    .filter((index) => index < functionCount)
    .map((index) => index >= 0);
}

test("depth and callers agree with the engine's trace under SQL functions in JavaScript", async () => {
  const { wasm } = await instrument({ app, script: SCRIPT });
  const functionCount = readModule(app).functions.length + 1;
  const [ours, engines] = [[], []];
  const at = (depth, caller) => {
    const frames = engineFrames(functionCount);
    ours.push([depth, caller >= 0]);
    engines.push([frames.filter(Boolean).length, frames[1]]);
  };
  const SQL = await require("sql.js/dist/sql-wasm-debug.js")({
    instantiateWasm(imports, done) {
      WebAssembly.instantiate(wasm, { ...imports, check: { at } }).then(({ instance, module }) =>
        done(instance, module),
      );
      return {};
    },
  });
  const database = new SQL.Database();
  database.create_function("twice", (value) => 2 * value);
  database.create_function("nested", (value) => database.exec(`SELECT twice(${value})`)[0].values[0][0]);
  expect(database.exec("SELECT twice(1), nested(2), nested(3)")[0].values).toEqual([[2, 4, 6]]);
  expect(ours.filter(([depth, fromInside]) => depth > 1 && !fromInside).length).toBeGreaterThan(10);
  expect(ours).toEqual(engines);
});
