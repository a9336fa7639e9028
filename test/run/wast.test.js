import { expect, it } from "vitest";
import { runWast } from "../../src/run/wast/index.js";

async function run(text) {
  const { passed, failures } = await runWast({ name: "t.wast", text });
  const brief = ({ line, count, problem }) => [
    line,
    count,
    problem.diagnostics?.[0].message ?? `${problem.expected} / ${problem.actual}`,
  ];
  return { passed, failures: failures.map(brief) };
}

const COUNTER = `(module (global (export "g") (mut i32) (i32.const 0))
  (func (export "bump") (result i32) (global.set 0 (i32.add (global.get 0) (i32.const 1))) (global.get 0)))
(register "counter")
;; @instrument
(module (import "counter" "bump" (func $bump (result i32))) (func (export "f") (result i32) (call $bump)))
`;

it("gives each script fresh modules, and skips what is commented out", async () => {
  const result = await run(`${COUNTER}
;; WHAMM --> var n: i32; wasm:opcode:call:after { n += res0; res0 = 7; }
(assert_return (invoke "f") (i32.const 7)) ;; WHAMM --> not in column 0
(invoke "f")
(assert_return (invoke "get_n") (i32.const 3))
;;;; WHAMM --> nonsense
;;(assert_return (invoke "f") (i32.const 0))
(; (assert_return (; nested ;) (invoke "f")) ;)
;; WHAMM --> wasm:opcode:call:before { }
;; @passes_uninstr
(assert_return (invoke "f") (i32.const 1))`);
  expect(result).toEqual({ passed: 3, failures: [] });
});

it("fails a wrong value, an assertion that needs no script, and all under a bad script", async () => {
  const result = await run(`${COUNTER};; WHAMM --> wasm:opcode:call:before { }
(assert_return (invoke "f") (i32.const 1))
;; WHAMM --> wasm:opcode:call:before { }
(assert_return (invoke "f") (i32.const 5))
(assert_return (invoke "missing"))
;; WHAMM --> wasm:opcode:cal:before { }
(assert_return (invoke "f") (i32.const 1))
(assert_return (invoke "f") (i32.const 2))`);
  expect(result).toEqual({
    passed: 0,
    failures: [
      [7, 1, "the assertion also holds without the script"],
      [9, 1, "(i32.const 5) / (i32.const 1)"],
      [10, 1, 'the module exports no function "missing"'],
      [11, 2, "`cal` matches no event of `wasm:opcode`"],
    ],
  });
});

it("only notes an assertion that needs no script, if another tests the script", async () => {
  const text = `${COUNTER};; WHAMM --> var n: i32; wasm:opcode:call:before { n++; }
(assert_return (invoke "f") (i32.const 1))
(assert_return (invoke "get_n") (i32.const 1))`;
  expect(await runWast({ name: "t.wast", text })).toEqual({ passed: 2, failures: [], unmarkedLines: [7] });
});

it("takes a module that starts only with the script", async () => {
  const result = await run(`(module (func $first unreachable) (start $first) (func (export "f")))
;; WHAMM --> wasm:opcode:unreachable:alt { }
(assert_return (invoke "f"))`);
  expect(result).toEqual({ passed: 1, failures: [] });
});

const VALUES = `(module $m (global (export "g") (mut i64) (i64.const -1))
  (func (export "f32") (param f32) (result f32) (local.get 0))
  (func (export "swap") (param f64 v128) (result v128 f64) (local.get 1) (local.get 0))
  (func (export "r\\c3\\a9f") (param externref) (result externref) (local.get 0))
  (func (export "trap") unreachable) (func $down (export "down") (call $down))
  (tag $t) (func (export "throw") (throw $t)))
`;

it.each([
  '(assert_return (get $m "g") (i64.const 0xffff_ffff_ffff_ffff))',
  '(assert_return (invoke "f32" (f32.const 0x1.8p1)) (f32.const 3))',
  '(assert_return (invoke "f32" (f32.const nan:0x200000)) (f32.const nan:0x200000))',
  '(assert_return (invoke "f32" (f32.const -nan)) (f32.const nan:canonical))',
  '(assert_return (invoke "f32" (f32.const nan:0x600000)) (either (f32.const 1) (f32.const nan:arithmetic)))',
  '(assert_return (invoke "swap" (f64.const -0) (v128.const i64x2 -1 2)) (v128.const i32x4 -1 -1 2 0) (f64.const -0))',
  '(assert_return (invoke "réf" (ref.extern 1)) (ref.extern 1))',
  '(assert_return (invoke "réf" (ref.null extern)) (ref.null extern))',
  '(assert_trap (invoke "trap") "unreachable")',
  '(assert_trap (module (memory 0) (data (i32.const 0) "a")) "out of bounds")',
  '(assert_exhaustion (invoke "down") "call stack exhausted")',
  '(assert_exception (invoke "throw"))',
  '(assert_invalid (module (func i32.add)) "type mismatch")',
  '(assert_malformed (module quote "(func (i32.const))") "unexpected token")',
  '(assert_unlinkable (module (import "spectest" "print" (func (param i64)))(import "a" "b" (func))) "unknown import")',
])("passes %s", async (assertion) => {
  expect(await run(VALUES + assertion)).toEqual({ passed: 1, failures: [] });
});

it.each([
  ['(assert_return (invoke "f32" (f32.const -0)) (f32.const 0))', "(f32.const 0) / (f32.const -0)"],
  [
    '(assert_return (invoke "f32" (f32.const nan:0x1)) (f32.const nan:arithmetic))',
    "(f32.const nan:arithmetic) / (f32.const nan:0x1)",
  ],
  ['(assert_return (invoke "f32" (f32.const 1)))', "no result / (f32.const 1)"],
  ['(assert_return (invoke "réf" (ref.extern 1)) (ref.extern 2))', "(ref.extern 2) / (ref.extern 1)"],
  ['(assert_return (invoke "trap"))', "no result / trap: unreachable"],
  ['(assert_trap (invoke "throw") "")', "trap / exception: uncaught exception"],
  ['(assert_trap (invoke "f32") "")', 'the arguments do not fit "f32", whose type is (f32) -> (f32)'],
  ['(assert_invalid (module) "")', "an invalid module / the module is accepted"],
  ['(assert_nothing (invoke "trap"))', "`assert_nothing` is not a command"],
])("fails %s", async (assertion, message) => {
  expect(await run(VALUES + assertion)).toEqual({ passed: 0, failures: [[7, 1, message]] });
});

it("refuses a file whose parentheses do not match", async () => {
  await expect(run("(module)\n(assert_return (invoke")).rejects.toMatchObject({
    diagnostics: [{ message: "this parenthesis is never closed", position: { line: 2 } }],
  });
});
