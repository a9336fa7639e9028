// Binaryen reads a large module's functions a batch at a time. Nothing but the memory that it takes may show that.
import { expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { Sections } from "../../../src/wasm/sections.js";
import { load } from "../../harness.js";

const APP = `(module
  (import "env" "host" (func $host (param i32) (result i32)))
  (memory (export "memory") 1)
  (table (export "table") 2 funcref)
  (elem (i32.const 0) $double $sum)
  (data $text "abcd")
  (tag $oops)
  (func $double (param $value i32) (result i32) (local $wide i64) (local $twice i32)
    (local.set $twice (i32.add (local.get $value) (local.get $value)))
    (local.get $twice))
  (func $sum (export "sum") (param $count i32) (result i32) (local $total i32)
    (loop $next
      (local.set $total (i32.add (local.get $total) (call $host (local.get $count))))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $total))
  (func $fill (result i32)
    (memory.init $text (i32.const 8) (i32.const 0) (i32.const 4))
    (i32.load8_u (i32.const 9)))
  (func $main (export "main") (result i32)
    (i32.add (call $fill) (call_indirect (param i32) (result i32) (call $sum (i32.const 3)) (i32.const 0)))))`;

const LIBRARY = `(module (memory (export "memory") 1) (func (export "next") (param i32) (result i32)
  (i32.add (local.get 0) (i32.const 1))))`;

const CASES = {
  "counters in globals": { probes: ["hotness"] },
  "prologues that are added last": { probes: ["profile"] },
  handlers: { script: "export var n: u32; wasm:func:unwind { n++; }" },
  "a function to report at": { probes: ["icount"], reportAt: "sum" },
  "imports that a later batch adds": {
    script: `use lib; export var n: i32;
      wasm:opcode:i32.add:before { n++; }
      wasm:func:entry / fname == "main" / { n = lib.next(n); write_str(memid(lib), 0, "a"); }`,
    libs: { lib: LIBRARY },
    linkStrategy: "imported",
  },
};

/** A batch is written while the libraries still have their unused functions, whose types it brings along. */
async function withoutTypes(options) {
  const { wasm, positions } = await instrument({ app: APP, tracksPositions: true, ...options });
  const sections = new Sections(wasm);
  sections.set("type", undefined);
  const bytes = sections.toBytes();
  const shift = wasm.length - bytes.length;
  return { bytes, positions: positions.map((number, at) => (at % 3 === 0 ? number - shift : number)) };
}

test.each(Object.keys(CASES))("%s: the output is that of a single batch", async (name) => {
  const whole = await withoutTypes(CASES[name]);
  expect(whole.positions.length).toBeGreaterThan(0);
  expect(await withoutTypes({ ...CASES[name], batchSize: 1 })).toEqual(whole);
});

test("a module that was rewritten in batches runs, and counts exactly", async () => {
  const script = "report var entries: map<str, u32>; wasm:func:entry { entries[fname]++; }";
  const imports = { env: { host: (value) => 10 * value } };
  const { exports, value } = await load(script, APP, { imports, batchSize: 1 });
  expect(exports.main()).toBe("b".charCodeAt(0) + 120);
  expect(Object.fromEntries(value("entries"))).toEqual({ double: 1, fill: 1, main: 1, sum: 1 });
});
