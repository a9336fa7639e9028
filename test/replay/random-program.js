// Random programs whose every branch depends on what a random host has given, written or thrown.
import { asWasmFunction } from "../compiler/boundary/random-calls.js";
import { randomOf } from "../compiler/fuzz/seeds.js";

const FUNCTIONS = 5;
/** Few addresses, so that the two sides meet. The second group lies at the end of the first page. */
const PLACES = [0, 65_536 - 100];
const LOADS = [
  ...["i32.load", "i32.load8_s", "i32.load16_u"].map((name) => (at) => `(${name} offset=3 ${at})`),
  ...["i64.load", "i64.load32_s"].map((name) => (at) => `(call $fold (${name} ${at}))`),
  (at) => `(i32.reinterpret_f32 (f32.load ${at}))`,
  (at) => `(call $fold (i64.reinterpret_f64 (f64.load ${at})))`,
  (at) => `(call $fold (i64x2.extract_lane 1 (v128.load ${at})))`,
  (at) => `(i32x4.extract_lane 2 (v128.load16_splat ${at}))`,
  (at) => `(i32x4.extract_lane 1 (v128.load32_lane 1 ${at} (v128.const i64x2 0 0)))`,
  (at) => `(i32.atomic.rmw8.add_u ${at} (global.get $sum))`,
  (at) => `(i32.atomic.rmw8.cmpxchg_u ${at} (i32.const 0) (global.get $sum))`,
];
const STORES = [
  ...["i32.store", "i32.store8", "i32.store16"].map(
    (name) => (at) => `(${name} offset=1 ${at} (global.get $sum))`,
  ),
  (at) => `(f64.store ${at} (f64.convert_i32_s (global.get $sum)))`,
  (at) => `(v128.store ${at} (i32x4.splat (global.get $sum)))`,
  (at) => `(v128.store8_lane 2 ${at} (i32x4.splat (global.get $sum)))`,
  (at) => `(memory.fill ${at} (global.get $sum) (i32.const 9))`,
  (at, from) => `(memory.copy ${at} ${from} (i32.const 13))`,
  (at) => `(memory.init $text ${at} (i32.const 1) (i32.const 5))`,
];

export function randomProgram(seed) {
  const random = randomOf(seed);
  const pick = (choices) => choices[random(choices.length)];
  const importsState = random(2) === 0;
  const address = () =>
    `(i32.add (i32.const ${pick(PLACES) + random(24)}) (i32.and (global.get $sum) (i32.const 31)))`;
  const mix = (value) => `(call $mix ${value})`;

  function statement(nesting) {
    const inner = () => (nesting < 2 ? statement(nesting + 1) + statement(nesting + 1) : "");
    const load = () => mix(pick(LOADS)(address()));
    const store = () => pick(STORES)(address(), address());
    return pick([
      ...[load, load, load, store, store],
      () => `(if (i32.and (global.get $sum) (i32.const 4)) (then ${inner()}) (else ${inner()}))`,
      () => mix(`(call $f${random(FUNCTIONS)} (global.get $sum))`),
      () => mix("(call $number (global.get $sum))"),
      () => `(call $many (i64.extend_i32_s (global.get $sum)) (f32.const -0))
        (i32.trunc_sat_f64_s) (call $mix) (call $fold) (call $mix)`,
      () => mix(`(call_indirect (type $step) (global.get $sum) (i32.const ${random(6)}))`),
      () => mix("(i32.add (global.get $knob) (table.size))"),
      () => mix(`(i32.add (memory.grow (i32.const ${random(2)})) (memory.size))`),
      () => mix("(i32.load (i32.sub (i32.shl (memory.size) (i32.const 16)) (i32.const 4)))"),
      () => `(global.set $kept (call $object (global.get $kept))) ${mix("(ref.is_null (global.get $kept))")}`,
      () => `(table.set (i32.const ${random(4)}) (call $function (table.get (i32.const ${random(4)}))))`,
      () =>
        `try ${inner()} ${mix("(call $number (i32.const 0))")} catch $oops (call $mix) catch_all ${load()} end`,
      () => `(if (i32.eqz (i32.and (global.get $sum) (i32.const 7)))
        (then ${pick(["unreachable", "(throw $oops (global.get $sum))"])}))`,
    ])();
  }

  const state = [
    ["memory", "", "1 4"],
    ["table", "", "4 8 funcref"],
    ["global", "$knob", "(mut i32)", "(i32.const 1)"],
    ["tag", "$oops", "(param i32)"],
  ].map(([kind, name, type, value = ""]) =>
    importsState
      ? `(import "env" "${kind}" (${kind} ${name} ${type}))`
      : `(${kind} ${name} (export "${kind}") ${type} ${value})`,
  );
  const functions = Array.from(
    { length: FUNCTIONS },
    (_, self) => `(func $f${self} ${self < 2 ? `(export "f${self}")` : ""} (type $step)
      ${mix("(local.get 0)")}
      (if (i32.eqz (global.get $left)) (then (return (global.get $sum))))
      (global.set $left (i32.sub (global.get $left) (i32.const 1)))
      ${Array.from({ length: 3 + random(4) }, () => statement(0)).join("\n")}
      (global.get $sum))`,
  );
  return `(module (type $step (func (param i32) (result i32)))
    (import "env" "number" (func $number (type $step)))
    (import "env" "many" (func $many (param i64 f32) (result i64 f64)))
    (import "env" "object" (func $object (param externref) (result externref)))
    (import "env" "function" (func $function (param funcref) (result funcref)))
    ${state.join("\n")}
    (global $left (export "left") (mut i32) (i32.const 0))
    (global $sum (mut i32) (i32.const 0))
    (global $kept (mut externref) (ref.null extern))
    (elem (i32.const 0) $f1 $f2 $f3 $number)
    (data (i32.const 8) "active") (data $text "passive")
    (func $mix (param i32)
      (global.set $sum (i32.xor (i32.rotl (i32.mul (global.get $sum) (i32.const 31)) (i32.const 7)) (local.get 0))))
    (func $fold (param i64) (result i32) (i32.wrap_i64 (i64.rem_u (local.get 0) (i64.const 4294967291))))
    (func $start ${mix("(i32.load (i32.const 12))")})
    (start $start)
    ${functions.join("\n")})`;
}

/** `(import "e" "f" (func (param i32) (result i32))) (export "f" (func 0))` */
const ADAPTER = new WebAssembly.Module(
  Buffer.from("0061736d0100000001060160017f017f02070101650166000007050101660000", "hex"),
);
const asStep = (f) => new WebAssembly.Instance(ADAPTER, { e: { f } }).exports.f;

/** The same seed gives the same behaviour. `seen` is all that the program has told it. */
export class RandomHost {
  seen = [];
  objects = [null, {}, [], "text", 5, () => {}];
  functions = [null, asWasmFunction(() => {}), asStep((value) => this.act(value) | 0)];

  constructor(seed) {
    this.random = randomOf(~seed);
    this.state = {
      memory: new WebAssembly.Memory({ initial: 1, maximum: 4 }),
      table: new WebAssembly.Table({ initial: 4, maximum: 8, element: "anyfunc" }),
      global: new WebAssembly.Global({ value: "i32", mutable: true }, seed),
      tag: new WebAssembly.Tag({ parameters: ["i32"] }),
    };
    this.write();
    const functions = {
      number: (value) => this.pick([this.act(value), 2.5, "7", undefined, true]),
      many: (wide, zero) => [BigInt(this.act(wide, zero)) << 30n, this.pick([NaN, -0, 1e9, 0.1])],
      object: (object) => (this.act(this.objects.indexOf(object)), this.pick(this.objects)),
      function: (given) => (this.functions.push(given), this.act(), this.pick(this.functions)),
    };
    this.imports = { env: { ...this.state, ...functions } };
  }

  pick(choices) {
    return choices[this.random(choices.length)];
  }

  write() {
    const bytes = new Uint8Array(this.state.memory.buffer);
    const start = this.pick([...PLACES, bytes.length - 64]) + this.random(64);
    // Small values, so that some put back what was there.
    bytes.fill(this.random(3), start, start + 1 + this.random(12));
  }

  enter(catches) {
    const { exports, state } = this;
    try {
      const callee = this.pick([
        exports.f0,
        exports.f1,
        state.table.get(this.random(3)),
        this.pick(this.functions),
      ]);
      this.seen.push(callee?.(this.pick([this.random(1000), true, "5", 2.5, undefined])));
    } catch (thrown) {
      this.seen.push(thrown.message);
      if (!catches) throw thrown;
    }
  }

  change() {
    const { random } = this;
    const { memory, table, global } = this.state;
    const write = () => this.write();
    this.pick([
      ...[write, write, write],
      () => (global.value = random(100)),
      () => memory.buffer.byteLength < 3 * 65_536 && memory.grow(1),
      () => table.set(random(table.length), this.pick(this.functions)),
      () => table.length < 8 && table.grow(1, this.pick(this.functions)),
    ])();
  }

  act(...given) {
    const { random } = this;
    this.seen.push(...given);
    for (let left = random(3); left > 0; left--) {
      if (random(4) === 0) this.enter(random(2) === 0);
      else this.change();
    }
    if (random(12) === 0)
      throw this.pick([
        new Error("refused"),
        "unwind",
        new WebAssembly.Exception(this.state.tag, [random(50)]),
      ]);
    return random(2 ** 20);
  }

  run(exports) {
    this.exports = exports;
    if (exports.memory) this.state = exports;
    for (let round = 0; round < 10; round++) {
      exports.left.value = 12;
      this.change();
      this.enter(true);
    }
    return this.seen;
  }
}
