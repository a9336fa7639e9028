// Random programs that use all the state which a run has, and every way to call and to leave.
import { createHash } from "node:crypto";
import { randomOf } from "../compiler/fuzz/seeds.js";

const FUNCTIONS = 4;
const bits = (mask) => `(i32.and (i32.shr_u (call $draw) (i32.const 16)) (i32.const ${mask}))`;

/** Statements of the function `fid`, which calls only those below it. A run has `rounds`, which each `idle` for so many turns. */
export function randomProgram(seed, rounds = 2, idle = 1) {
  const random = randomOf(seed);
  const pick = (choices) => choices[random(choices.length)];
  const simple = (fid) => {
    const callee = random(fid || 1);
    const calls = [
      `(local.set $a (i32.add (i32.const 7) (call $f${callee} (local.get $a))))`,
      `(drop (call_indirect (param i32) (result i32) (local.get $a) (i32.const ${callee})))`,
      `(if ${bits(1)} (then (return_call $f${callee} (i32.const 3))))`,
    ];
    return pick([
      `(i32.store8 ${bits(15)} (global.get $x))`,
      `(memory.fill ${bits(7)} (global.get $x) (i32.const 5))`,
      "(local.set $b (f64.add (local.get $b) (f64.convert_i32_s (local.get $a))))",
      "(global.set $y (f32.demote_f64 (local.get $b)))",
      "(if (i32.lt_u (memory.size) (i32.const 4)) (then (drop (memory.grow (i32.const 1)))))",
      "(i32.store (i32.sub (i32.shl (memory.size) (i32.const 16)) (i32.const 4)) (global.get $x))",
      `(table.set $spare ${bits(1)} (ref.func $f${random(FUNCTIONS)}))`,
      `(local.set $r (table.get $spare ${bits(1)}))`,
      "(if (i32.lt_u (table.size $spare) (i32.const 5)) (then (drop (table.grow $spare (local.get $r) (i32.const 1)))))",
      "(if (i32.eqz (global.get $used)) (then (memory.init $d (i32.const 9) (i32.const 0) (i32.const 2)) (data.drop $d) (global.set $used (i32.const 1))))",
      `(drop (call $random ${bits(15)} (i32.const 2)))`,
      `(drop (call_indirect (param i32 i32) (result i32) ${bits(15)} (i32.const 2) (i32.const ${FUNCTIONS})))`,
      `(if (i32.eqz ${bits(3)}) (then (return_call $random (i32.const 4) (i32.const 2))))`,
      `(if (i32.eqz ${bits(3)}) (then (return (i32.const 5))))`,
      `(if (i32.eqz ${bits(3)}) (then (throw $e (local.get $a))))`,
      ...(fid > 0 ? [...calls, ...calls] : []),
    ]);
  };
  const statements = (fid, depth) =>
    Array.from({ length: 1 + random(3) }, () => {
      if (depth === 0 || random(2)) return simple(fid);
      const body = statements(fid, depth - 1);
      return pick([
        `(loop ${body} (br_if 0 ${bits(1)}))`,
        `(if ${bits(1)} (then ${body}) (else ${simple(fid)}))`,
        `(local.set $a (block (result i32) (try_table (catch $e 0) ${body}) (i32.const 1)))`,
      ]);
    }).join(" ");
  const functions = Array.from(
    { length: FUNCTIONS },
    (_, fid) =>
      `(func $f${fid} (param $a i32) (result i32) (local $b f64) (local $r funcref) ${statements(fid, 2)} (local.get $a))`,
  );
  return `(module (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
    (memory (export "memory") 1) (data $d "ab") (tag $e (param i32))
    (table funcref (elem $f0 $f1 $f2 $f3 $random)) (table $spare 2 funcref)
    (global $x (mut i32) (i32.const ${seed})) (global $y (mut f32) (f32.const 0)) (global $used (mut i32) (i32.const 0))
    (func $draw (result i32)
      (global.set $x (i32.add (i32.mul (global.get $x) (i32.const 1103515245)) (i32.const 12345))) (global.get $x))
    ${functions.join("\n")}
    (func $main (export "main") (local $round i32) (local $left i32)
      (loop (local.set $left (i32.const ${idle}))
        (loop (br_if 0 (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
        (drop (block (result i32) (try_table (result i32) (catch $e 0) (call $f3 (local.get $round)))))
        (br_if 0 (i32.lt_u (local.tee $round (i32.add (local.get $round) (i32.const 1))) (i32.const ${rounds}))))))`;
}

/** All that a stopped program is, as text. */
export function stateOf({ session: { machine } }) {
  const { tables, globals } = machine.build.app.module;
  const state = {
    frames: machine.frames.map(({ layout, index, locals, operands }) => [
      layout.code.fid,
      index,
      locals,
      operands,
    ]),
    globals: globals.map((_, index) => machine.readGlobal(index)),
    tables: tables.map((_, table) =>
      Array.from(machine.table(table), (_, slot) => machine.tableItem(table, slot)),
    ),
    memory: createHash("md5").update(machine.memory).digest("hex"),
  };
  const plain = (value) =>
    typeof value === "function" ? `#${machine.fidOf(value)}` : typeof value === "bigint" ? `${value}` : value;
  return JSON.stringify(state, (_, value) => plain(value));
}
