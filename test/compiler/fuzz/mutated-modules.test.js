import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { scanModule, toBinary } from "../../../src/wasm/input.js";
import { wasiImports } from "../link/wasi-text.js";
import { mutate } from "./mutate.js";
import { randomOf, seedsOf } from "./seeds.js";

const SAMPLES = await Promise.all(
  [
    `${wasiImports("fd_write proc_exit")} (memory (export "memory") 1 2) (data (i32.const 8) "text") (data $d "more")
     (table 2 funcref) (elem (i32.const 0) $f $proc_exit) (global $g (mut i32) (i32.const 1)) (start $f)
     (func $f (memory.init $d (i32.const 0) (i32.const 0) (global.get $g)))
     (func $main (export "_start") (local i32 i64)
       (block (loop (br_table 0 1 (i32.load offset=4 (local.get 0)))))
       (if (local.tee 0 (i32.const 3)) (then (call_indirect (i32.const 0))) (else (return) (br 0)))
       (call $proc_exit (select (i32.const 1) (i32.wrap_i64 (local.get 1)) (local.get 0))))`,
    `(import "env" "g" (global i32)) (type $s (struct (field (mut i32)))) (type $a (array i8)) (tag $t (param i32))
     (func $pair (result i32 v128) (i32.const 1) (i32x4.splat (global.get 0)))
     (func $f (export "f") (param anyref) (result i32) (local (ref $s))
       (local.set 1 (block (result (ref $s)) (drop (br_on_cast 0 anyref (ref $s) (local.get 0))) (struct.new_default $s)))
       (block (result i32) (try_table (catch $t 0) (throw $t (struct.get $s 0 (local.get 1)))) (unreachable))
       (call $pair) (drop) (block (param i32 i32) (result i32) (i32.add))
       (return_call $f (array.new_default $a)))`,
    `(memory i64 1) (memory $m 1 1 shared) (tag $t)
     (func $main (export "main") (result i32)
       try (result i32) (i32.atomic.rmw.add $m (i32.const 0) (i32.load (i64.const 0)))
       catch $t rethrow 0 catch_all try nop delegate 0 i32.const 2 end)`,
  ].map((fields) => toBinary(`(module ${fields})`, "sample")),
);

const SCRIPTS = [
  "report var n: u64; wasm:opcode:*:before { report var here: u32; here++; n++; }",
  `report var m: map<str, u32>; wasm:func:exit { m[fname]++; } wasm:func:unwind { m[fname]--; }
   wasm:opcode:call_indirect:before { m[func_name(resolved_fid as u32)]++; }`,
  `export var armed: bool; wasm:opcode:local.*|br*|return|unreachable|block|if|call:alt / armed / { }
   wasm:block:start { printf("%d", pc); }`,
];

test.for(seedsOf(1))("mutated modules give a valid module or a WhammError (seed %i)", async (seed) => {
  const random = randomOf(seed);
  const faults = [];
  let accepted = 0;
  for (let round = 0; round < 500; round++) {
    const app = mutate(SAMPLES[random(SAMPLES.length)], random);
    const script = random(SCRIPTS.length);
    try {
      scanModule(app, "app");
      expect(WebAssembly.validate((await instrument({ app, script: SCRIPTS[script] })).wasm)).toBe(true);
      accepted++;
    } catch (error) {
      if (error.name !== "WhammError")
        faults.push(`${error.message}: script ${script}, ${Buffer.from(app).toString("base64")}`);
    }
  }
  expect(faults).toEqual([]);
  expect(accepted).toBeGreaterThan(20);
});
