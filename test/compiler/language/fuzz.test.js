// Whatever script the checker accepts must compile to a valid module, or be refused with a message.
import fc from "fast-check";
import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { toBinary } from "../../../src/wasm/input.js";
import { check } from "../script/checking.js";
import { fuzzSettings, generatedScript } from "../script/random-scripts.js";

const APP = `(module (memory 1) (table funcref (elem $double)) (global (mut i64) (i64.const 0))
  (func $double (param i32) (result i32) (i32.add (local.get 0) (local.get 0)))
  (func (export "run") (param i32) (result i32) (local f64 externref v128)
    (drop (local.get 1)) (drop (local.get 2)) (drop (local.get 3))
    (i64.store (local.get 0) (i64.load (i32.const 8)))
    (loop (block (br_table 0 0 (local.get 0))))
    (if (result i32) (local.get 0)
      (then (call $double (select (i32.const 1) (i32.const 2) (local.get 0))))
      (else (call_indirect (param i32) (result i32) (i32.const 3) (i32.const 0))))))`;
const LIBRARY = `(module (memory (export "memory") 1) (func (export "reset"))
  (func (export "add") (param i32 i32) (result i32) (local.get 0))
  (func (export "pair") (result i32 f64) (i32.const 1) (f64.const 2)))`;

test("generated scripts give valid modules", { timeout: 0 }, async () => {
  const [app, lib] = await Promise.all([APP, LIBRARY].map((text) => toBinary(text, "module")));
  let compiled = 0;
  const property = fc.asyncProperty(generatedScript, async (script) => {
    if (!check(script).program) return;
    try {
      const { wasm } = await instrument({ app, script, libs: { lib } });
      expect(WebAssembly.validate(wasm)).toBe(true);
      compiled++;
    } catch (error) {
      if (error.name !== "WhammError" || !error.diagnostics[0].position) throw error;
    }
  });
  await fc.assert(property, fuzzSettings);
  expect(compiled).toBeGreaterThan(fuzzSettings.numRuns / 50);
});
