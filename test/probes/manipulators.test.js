import { describe, expect, test } from "vitest";
import { load } from "../harness.js";
import { startBuiltIn } from "./built-in.js";

const { RuntimeError } = WebAssembly;

describe("fuel", () => {
  const COUNT = "var count: u64; wasm:opcode:*:before { count++; }";
  // `spin(n)` runs `loop`, n times the 9 instructions of its body, and two `end`s.
  const APP = `(module (memory (export "memory") 1) (global (export "turns") (mut i32) (i32.const 0))
    (func (export "spin") (param i32)
      loop global.get 0 i32.const 1 i32.add global.set 0 local.get 0 i32.const 1 i32.sub local.tee 0 br_if 0 end)
    (func (export "fill") (param i32) i32.const 0 i32.const 7 local.get 0 memory.fill))`;

  test.each(["(block (try_table (catch_all 0) (call $work)))", "try (call $work) catch_all end"])(
    "counts what a callee used before it threw: %s",
    async (attempt) => {
      const app = `(module (tag $e) (func $work nop nop nop (throw $e)) (func (export "f") ${attempt} nop))`;
      const [fuel, counted] = [await startBuiltIn("fuel", app, { fuel: 100 }), await load(COUNT, app)];
      for (const { exports } of [fuel, counted]) exports.f();
      expect(fuel.exports.get_fuel_left()).toBe(100n - counted.exports.get_count());
    },
  );

  test("is enough to the last instruction", async () => {
    const { exports, ending } = await startBuiltIn("fuel", APP, { fuel: 93 });
    exports.spin(10);
    expect(exports.get_fuel_left()).toBe(0n);
    exports.set_fuel_left(92n);
    expect(() => exports.spin(10)).toThrow(RuntimeError);
    expect(ending()).toEqual({ trapReason: "out of fuel" });
  });

  test("stops an endless loop ahead of the work that it cannot pay for, and can be refilled", async () => {
    const { exports } = await startBuiltIn("fuel", APP, { fuel: 1 + 9 * 5 + 8 });
    expect(() => exports.spin(0)).toThrow(RuntimeError);
    expect([exports.turns.value, exports.get_fuel_left()]).toEqual([5, 8n]);
    exports.set_fuel_left(100n);
    exports.spin(3);
    expect([exports.turns.value, exports.get_fuel_left()]).toEqual([8, 70n]);
  });

  test("charges a bulk operation by its length, before it runs", async () => {
    const { exports } = await startBuiltIn("fuel", APP, { fuel: 1000 });
    exports.fill(600);
    expect(exports.get_fuel_left()).toBe(395n);
    expect(() => exports.fill(700)).toThrow(RuntimeError);
    expect(new Uint8Array(exports.memory.buffer).indexOf(0)).toBe(600);
  });
});

describe("limits", () => {
  const APP = `(module (memory 1) (tag $oops)
    (func $down (export "down") (param i32) (if (local.get 0) (then (call $down (i32.sub (local.get 0) (i32.const 1))))))
    (func $tail (export "tail") (param i32) (if (local.get 0) (then (return_call $tail (i32.sub (local.get 0) (i32.const 1))))))
    (func $thrower (throw $oops)) (func $middle (call $thrower))
    (func (export "caught") (block (try_table (catch_all 0) (call $middle))) (call $down (i32.const 3)))
    (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0))))`;

  test("cap the depth, whatever way earlier calls ended", async () => {
    const { exports, ending, values } = await startBuiltIn("limits", APP, { max_depth: 5 });
    expect(() => exports.down(5)).toThrow(RuntimeError);
    expect(ending().trapReason).toContain("call depth");
    exports.tail(1000);
    exports.caught();
    exports.down(4);
    expect(values().deepest).toBe(5);
  });

  test("stop a function whose first instruction calls itself", async () => {
    const { exports, values } = await startBuiltIn("limits", '(module (func $f (export "f") call $f))', {
      max_depth: 50,
    });
    expect(exports.f).toThrow(RuntimeError);
    expect(values().deepest).toBe(50);
  });

  test("cap the memory", async () => {
    const { exports, values } = await startBuiltIn("limits", APP, { max_pages: 4 });
    expect([2, 2, 1, 1, 0].map(exports.grow)).toEqual([1, -1, 3, -1, 4]);
    expect(values().refused_growths).toBe(2n);
  });
});

describe("faults", () => {
  const APP = `(module (import "env" "read" (func $read (result i32))) (memory 1)
    (global $runs (export "runs") (mut i64) (i64.const 0))
    (func $next (export "next") (result i64) (global.set $runs (i64.add (global.get $runs) (i64.const 1))) (global.get $runs))
    (func (export "fetch") (result i32) (call $read))
    (func (export "grow") (result i32) (memory.grow (i32.const 1))))`;

  async function results(call, count, parameters, names = "faults") {
    let reads = 0;
    const { exports } = await startBuiltIn(names, APP, parameters, { env: { read: () => ++reads } });
    return Array.from({ length: count }, () => Number(exports[call]()));
  }

  test.each([
    ["next", { fail: "next", nth: 2, value: -7 }, [1, -7, 2, 3]],
    ["fetch", { fail: "read", skip: 2, value: 51 }, [1, 2, 51, 51]],
    ["fetch", { fail: "read" }, [-1, -1, -1, -1]],
    ["fetch", { fail: "read", probability: 0 }, [1, 2, 3, 4]],
    ["grow", { fail: "memory.grow", nth: 3 }, [1, 2, -1, 3]],
  ])("%s with %j", async (call, parameters, expected) =>
    expect(await results(call, 4, parameters)).toEqual(expected),
  );

  test("at random, as the seed decides", async () => {
    const failures = async (seed) =>
      (await results("fetch", 2000, { fail: "read", probability: 0.25, seed })).flatMap((value, at) =>
        value < 0 ? [at] : [],
      );
    const first = await failures(1);
    expect(Math.abs(first.length - 500)).toBeLessThan(60);
    expect(await failures(1)).toEqual(first);
    expect(await failures(2)).not.toEqual(first);
  });

  test("together with the other manipulators", async () => {
    const parameters = { fail: "memory.grow", nth: 1, max_pages: 3 };
    expect(await results("grow", 4, parameters, "fuel limits faults deterministic")).toEqual([-1, 1, 2, -1]);
  });

  test("a name that the module lacks draws one warning", async () => {
    const { diagnostics } = await startBuiltIn("faults", APP, { fail: "raed" }, { env: { read() {} } });
    expect(diagnostics).toMatchObject([{ message: "no probe of probes/faults.mm matches this module" }]);
  });
});

describe("deterministic", () => {
  test("makes NaNs canonical, and leaves all else", async () => {
    const { exports } = await startBuiltIn(
      "deterministic",
      `(module
         (func (export "f32") (param i32) (result i32) (i32.reinterpret_f32 (f32.add (f32.reinterpret_i32 (local.get 0)) (f32.const 0))))
         (func (export "f64") (result i64) (i64.reinterpret_f64 (f64.sqrt (f64.const -1))))
         (func (export "negated") (result i32) (i32.reinterpret_f32 (f32.neg (f32.const nan:0x1234))))
         (func (export "lanes") (result i64 i64) (local v128)
           (local.set 0 (f32x4.div (v128.const f32x4 0 1 -1 -nan:0x1234) (v128.const f32x4 0 1 0 1)))
           (i64x2.extract_lane 0 (local.get 0)) (i64x2.extract_lane 1 (local.get 0)))
         (func (export "wide") (result i64) (i64x2.extract_lane 1 (f64x2.sqrt (v128.const f64x2 4 -1)))))`,
    );
    expect([0xffc01234, 0x3f800000, 0x7f800000].map(exports.f32)).toEqual([
      0x7fc00000, 0x3f800000, 0x7f800000,
    ]);
    expect([exports.f64(), exports.wide()]).toEqual([0x7ff8n << 48n, 0x7ff8n << 48n]);
    expect(exports.negated() >>> 0).toBe(0xff801234);
    expect(exports.lanes()).toEqual([0x3f800000_7fc00000n, 0x7fc00000_ff800000n]);
  });

  test("fixes the clock and the random bytes", async () => {
    const app = `(module
      (import "wasi_snapshot_preview1" "clock_time_get" (func $clock (param i32 i64 i32) (result i32)))
      (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
      (memory (export "memory") 1)
      (func (export "time") (result i64) (drop (call $clock (i32.const 0) (i64.const 1) (i32.const 8))) (i64.load (i32.const 8)))
      (func (export "noise") (result i32) (drop (call $random (i32.const 16) (i32.const 2))) (i32.load (i32.const 16))))`;
    const wasi = { clock_time_get: () => 0, random_get: () => 0 };
    const { exports } = await startBuiltIn(
      "deterministic",
      app,
      { epoch: 2, tick: 5 },
      { wasi_snapshot_preview1: wasi },
    );
    expect([exports.time(), exports.time()]).toEqual([2_000_000_000n, 2_000_000_005n]);
    // The low bytes of the first two numbers of SplitMix64.
    expect(exports.noise()).toBe(0xf4af);
  });

  test("a sleep until a time of the fixed clock lasts as long as is left", async () => {
    // The subscription at 64 has its timeout at 88 and its flags at 104.
    const app = `(module
      (import "wasi_snapshot_preview1" "clock_time_get" (func $clock (param i32 i64 i32) (result i32)))
      (import "wasi_snapshot_preview1" "poll_oneoff" (func $poll (param i32 i32 i32 i32) (result i32)))
      (memory (export "memory") 1)
      (func (export "sleep") (param i64)
        (drop (call $clock (i32.const 1) (i64.const 1) (i32.const 88)))
        (i64.store (i32.const 88) (i64.add (i64.load (i32.const 88)) (local.get 0)))
        (i32.store16 (i32.const 104) (i32.const 1))
        (drop (call $poll (i32.const 64) (i32.const 128) (i32.const 1) (i32.const 8)))))`;
    const subscription = () => {
      const view = new DataView(exports.memory.buffer);
      return [view.getBigUint64(88, true), view.getUint16(104, true)];
    };
    const asked = [];
    const wasi = { clock_time_get: () => 0, poll_oneoff: () => (asked.push(subscription()), 0) };
    const { exports } = await startBuiltIn(
      "deterministic",
      app,
      { epoch: 2 },
      { wasi_snapshot_preview1: wasi },
    );
    exports.sleep(500n);
    expect(subscription()).toEqual([2_000_000_500n, 1]);
    exports.sleep(-500n);
    expect(asked).toEqual([
      [500n, 0],
      [0n, 0],
    ]);
  });
});
