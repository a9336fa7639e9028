// Stopping must not change what a program computes, and each trap must leave its frame in place.
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/wasm/text.js";
import { debug } from "./debugging.js";

const PROGRAMS = {
  "operands that wait outside blocks and loops": `
    (func $pair (param i32) (result i32 i64) (local.get 0) (i64.const 5))
    (func (export "f") (result i32) (local $i i32) (local $j i32)
      i32.const 1000 i32.const 1
      loop $outer (param i32) (result i32)
        (local.set $j (i32.const 0))
        loop $inner (param i32) (result i32)
          call $pair i32.wrap_i64 i32.mul
          (if (param i32) (result i32) (i32.and (local.get $j) (i32.const 1))
            (then i32.const 3 i32.add) (else i32.const 7 i32.rem_u))
          (block $done (param i32) (result i32)
            (br_table $inner $inner $done (local.tee $j (i32.add (local.get $j) (i32.const 1)))))
        end
        (br_if $outer (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 2)))
      end
      i32.sub)`,
  "the bits of floats and vectors": `
    (func (export "f") (result i32) (local $v v128) (local $x f32)
      (local.set $x (f32.reinterpret_i32 (i32.const 0x7fa00001)))
      (local.set $v (v128.const i32x4 1 2 3 -4))
      (i32.xor (i32.reinterpret_f32 (local.get $x)) (i32x4.extract_lane 3 (i32x4.neg (local.get $v)))))`,
  "tables, segments, growth and tail calls": `
    (type $t (func (param i32) (result i32))) (table 2 funcref) (elem $e func $half) (memory 1) (data $d "\\2a")
    (func $half (type $t) (i32.shr_u (local.get 0) (i32.const 1)))
    (func $via (type $t) (return_call_indirect (type $t) (local.get 0) (i32.const 1)))
    (func (export "f") (result i32)
      (table.init $e (i32.const 1) (i32.const 0) (i32.const 1)) (elem.drop $e)
      (table.set (i32.const 0) (ref.func $half))
      (drop (memory.grow (i32.const 1)))
      (memory.init $d (i32.const 70000) (i32.const 0) (i32.const 1))
      (call_indirect (type $t) (call $via (i32.load (i32.const 70000))) (i32.const 0)))`,
  "typed references": `
    (type $box (struct (field (mut i32))))
    (func $make (result (ref $box)) (struct.new $box (i32.const 4)))
    (func (export "f") (result i32) (local $b (ref $box))
      (local.set $b (call $make))
      (i32.add (i31.get_s (ref.i31 (i32.const 30)))
        (struct.get $box 0 (block (result (ref $box))
          (br_on_cast 0 anyref (ref $box) (local.get $b)) unreachable))))`,
  exceptions: `
    (tag $other) (tag $e (param i32))
    (func $raise (throw $e (i32.const 5)))
    (func $pass (throw_ref (block (result exnref) (try_table (catch_all_ref 0) (call $raise)) unreachable)))
    (func (export "f") (result i32)
      (i32.add (i32.const 10) (block $got (result i32)
        (block $wrong (try_table (catch $other $wrong) (catch $e $got) (call $pass))) (i32.const 0))))`,
  "legacy exceptions": `
    (tag $other) (tag $e (param i32))
    (func $raise (throw $e (i32.const 5)))
    (func $pass try call $raise catch_all try throw $other catch $other end rethrow 0 end)
    (func (export "f") (result i32)
      i32.const 10
      try $outer (result i32)
        try try call $pass delegate $outer catch_all end i32.const 0
      catch $other i32.const 1
      catch $e
      end
      i32.add)`,
};

describe.each(Object.entries(PROGRAMS))("%s", (_, fields) => {
  const bytes = assemble({ name: "app.wat", text: `(module ${fields})` });
  const result = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.f();
  const ending = `f returned ${result}.`;

  it("runs as the original does, also step by step", () => {
    const send = debug(bytes, "f");
    expect(send("run")).toBe(ending);
    expect(send("start", "stepi 1000")).toBe(ending);
    expect(send("start", "nexti 1000")).toBe(ending);
  });

  it("can go on from each instruction", () => {
    const send = debug(bytes, "f");
    for (let steps = 1; send("start", `stepi ${steps}`) !== ending; steps++)
      expect(send("continue")).toBe(ending);
  });
});

const FIELDS = `(memory 1) (memory $wide i64 1) (table 2 funcref) (elem (i32.const 0) $other $same) (data $d "a")
  (type $list (array i32)) (type $box (struct (field i32))) (tag $e (param i32))
  (func $other (param i64)) (func $same (result i32) (i32.const 8))`;
const trapping = (code) =>
  debug(`(module ${FIELDS} (func (export "f") (result i32) (i32.add (i32.const 100) ${code})))`, "f");

it.each([
  ["(i32.rem_u (i32.const 7) (i32.const 0))", "remainder by zero", "set arg0 = 4", 3],
  ["(i32.div_s (i32.const 0x80000000) (i32.const -1))", "unrepresentable", "set arg1 = 6", -6],
  ["(i32.trunc_f32_u (f32.const -1))", "unrepresentable", "set arg0 = 2.5", 2],
  ["(i32.trunc_f64_s (f64.const nan))", "unrepresentable", "skip 9", 9],
  ["(i32.load offset=65533 (i32.const 0))", "out of bounds", "skip", 0],
  ["(i32.load offset=8 (i32.const -4))", "out of bounds", "set arg0 = 0", 0],
  ["(i32.load $wide offset=8 (i64.const -4))", "out of bounds", "set arg0 = 0", 0],
  ["(i32.atomic.load (i32.const 2))", "unaligned", "set arg0 = 4", 0],
  [
    "(i64.store (i32.const 65529) (i64.const 6)) (i32.load (i32.const 0))",
    "out of bounds",
    "set arg1 = 0",
    6,
  ],
  [
    "(memory.fill (i32.const 1) (i32.const 2) (i32.const -1)) (i32.load8_u (i32.const 1))",
    "out of bounds",
    "set arg0 = 1",
    2,
  ],
  [
    "(memory.init $d (i32.const 0) (i32.const 0) (i32.const 2)) (i32.load (i32.const 0))",
    "out of bounds",
    "set arg0 = 1",
    97,
  ],
  [
    "(data.drop $d) (memory.init $d (i32.const 0) (i32.const 0) (i32.const 1)) (i32.const 5)",
    "out of bounds",
    "skip",
    5,
  ],
  ["(call_indirect (result i32) (i32.const 0))", "signature mismatch", "set arg0 = 1", 8],
  ["(call_indirect (result i32) (i32.const 2))", "out of bounds", "set arg0 = 1", 8],
  ["(ref.is_null (table.get (i32.const 2)))", "table", "skip", 1],
  ["(struct.get $box 0 (ref.null $box))", "null", "skip 3", 3],
  [
    "(array.get $list (array.new $list (i32.const 4) (i32.const 2)) (i32.const 2))",
    "out of bounds",
    "set arg0 = 1",
    4,
  ],
  ["(ref.is_null (ref.cast (ref null $box) (ref.i31 (i32.const 1))))", "cast", "skip null", 1],
  ["unreachable (i32.const 2)", "unreachable", "skip", 2],
  ["(block (result i32) (i32.const 3) unreachable)", "unreachable", "skip", 3],
  ["(block (result i32) unreachable)", "unreachable", "skip 4", 4],
  ["(block (result i32) unreachable i32.add)", "unreachable", "skip", 0],
  ["(block (result i32) (throw $e (i32.const 1)))", "uncaught exception", "skip", 0],
])("stops at %s", (code, reason, repair, value) => {
  const send = trapping(code);
  expect(send("run").split("\n")[0]).toMatch(new RegExp(`^Trap: .*${reason}`));
  expect(send("stack")).toMatch(/= 100$/);
  expect(send("continue")).toMatch(/^Trap/);
  expect(send(repair)).not.toContain("error");
  expect(send("continue")).toBe(`f returned ${100 + value}.`);
});

it("stops an endless recursion with its frames, and allows a deep one", () => {
  const app = `(module (func $f (export "f") (param i32) (result i32) (local ${"i64 ".repeat(200)})
    (if (result i32) (local.get 0)
      (then (i32.add (i32.const 1) (call $f (i32.sub (local.get 0) (i32.const 1))))) (else (i32.const 0)))))`;
  expect(debug(app, "f 2000")("run")).toBe("f returned 2000.");
  const send = debug(app, "f -1");
  expect(send("run")).toContain("Trap: stack overflow");
  expect(send("bt")).toMatch(/\n\.\.\. \d+ more\n.* f\+\d+ \(-1\)$/s);
});
