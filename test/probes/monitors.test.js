// The expected values are counted from the text of each module.
import { describe, expect, test } from "vitest";
import { HOST_EXPORT } from "../../src/state/exports.js";
import { byKey, startBuiltIn } from "./built-in.js";

// `sum(n)` runs `loop`, n times the 11 instructions of its body, and then 3 more. `twice` has 4.
const SUM = `(module
  (func $twice (param i32) (result i32) local.get 0 i32.const 2 i32.mul)
  (func $sum (export "sum") (param i32) (result i32) (local i32)
    loop
      local.get 0 call $twice local.get 1 i32.add local.set 1
      local.get 0 i32.const 1 i32.sub local.tee 0 nop br_if 0
    end
    local.get 1)
  (func $unused (result i32) i32.const 1 i32.eqz))`;

async function afterSums(name) {
  const program = await startBuiltIn(name, SUM);
  expect([program.exports.sum(10), program.exports.sum(2)]).toEqual([110, 6]);
  expect(program.diagnostics).toEqual([]);
  return program;
}

const [IN_SUM, IN_TWICE] = [12 * 11 + 2 * 4, 12 * 4];

test("icount", async () => {
  expect((await afterSums("icount")).values()).toEqual({ instructions: BigInt(IN_SUM + IN_TWICE) });
});

test("opcodes", async () => {
  expect(byKey((await afterSums("opcodes")).values().opcodes)).toEqual({
    ...Object.fromEntries(
      "call i32.add i32.mul i32.sub local.set local.tee nop br_if".split(" ").map((name) => [name, 12]),
    ),
    "local.get": 50,
    "i32.const": 24,
    loop: 2,
    end: 16,
  });
});

test("hotness", async () => {
  const { sites, values } = await afterSums("hotness");
  expect(sites("count").map(Number)).toEqual([12, 12, 12, 12, 2, ...Array(11).fill(12), 2, 2, 2, 0, 0, 0]);
  expect(byKey(values().instructions_by_function)).toEqual({ sum: IN_SUM, twice: IN_TWICE });
});

test("coverage", async () => {
  const { rows } = await afterSums("coverage");
  expect(
    rows()
      .filter(({ value }) => !value)
      .map(({ fname }) => fname),
  ).toEqual(["unused", "unused"]);
  expect(rows()).toHaveLength(3 + 13 + 2);
});

test("loops", async () => {
  const { sites } = await afterSums("loops");
  expect([sites("entries"), sites("iterations")]).toEqual([[2n], [12n]]);
});

test("branches", async () => {
  const { sites } = await afterSums("branches");
  expect([sites("taken"), sites("total")]).toEqual([[10n], [12n]]);

  const table = await startBuiltIn(
    "branches",
    '(module (func (export "f") (param i32) (if (local.get 0) (then (block (br_table 0 0 1 (local.get 0)))))))',
  );
  for (const slot of [0, 1, 1, 2, -1, 9]) table.exports.f(slot);
  expect([table.sites("taken"), ...table.sites("slots")[0]]).toEqual([[5n], [1, 2n], [2, 3n]]);
});

test("profile", async () => {
  expect(byKey((await afterSums("profile")).values().instructions)).toEqual({
    sum: 122,
    "sum > twice": 36,
  });
});

test("profile books calls that come first in a function, or in a row", async () => {
  const app =
    '(module (func $c i32.const 0 drop) (func $b call $c call $c) (func $a (export "run") nop nop call $b))';
  const { exports, values } = await startBuiltIn("profile", app);
  exports.run();
  expect(byKey(values().instructions)).toEqual({ a: 1, "a > b": 2, "a > b > c": 4 });
});

test("profile keeps what ran ahead of an exception or a trap", async () => {
  const { exports, values } = await startBuiltIn(
    "profile",
    `(module (tag $oops) (func $thrower nop throw $oops) (func $divide i32.const 1 i32.const 0 i32.div_u return)
       (func $main (export "run") block try_table (catch_all 0) call $thrower end end call $divide))`,
  );
  expect(exports.run).toThrow(WebAssembly.RuntimeError);
  exports[HOST_EXPORT.finish]();
  expect(byKey(values().instructions)).toEqual({ main: 2, "main > thrower": 1, "main > divide": 3 });
});

test("calls", async () => {
  const { exports, values } = await startBuiltIn(
    "calls",
    `(module (import "env" "log" (func $log)) (type $void (func)) (table funcref (elem $a $b $log))
       (func $a) (func $b (return_call $a))
       (func $main (export "run") (param i32) (call $log) (call_indirect (local.get 0)) (call_ref $void (ref.func $a))))`,
    {},
    { env: { log() {} } },
  );
  for (const slot of [0, 1, 1, 2]) exports.run(slot);
  expect(byKey(values().calls)).toEqual({
    "(host) > main": 4,
    "main > log": 5,
    "main > a": 5,
    "main > b": 2,
    "b > a": 2,
  });
});

test.each(["i32", "i64"])("memory, with %s addresses", async (type) => {
  const at = (value) => `(${type}.const ${value})`;
  const { exports, values } = await startBuiltIn(
    "memory",
    `(module (memory ${type === "i64" ? type : ""} 1 3) (memory $other 1) (data $text "abc") (func $main (export "run")
       (drop (i64.load offset=90 ${at(7)})) (i32.store16 ${at(200)} (i32.const 1)) (drop (v128.load ${at(300)}))
       (drop (i32.atomic.rmw.add ${at(400)} (i32.const 1))) (i32.store $other (i32.const 0) (i32.const 1))
       (memory.copy ${at(550)} ${at(0)} ${at(60)}) (memory.fill ${at(700)} (i32.const 1) ${at(9)})
       (memory.init $text ${at(800)} (i32.const 0) (i32.const 3))
       (drop (memory.grow ${at(2)})) (drop (memory.grow ${at(1)}))))`,
    { region: 100 },
  );
  exports.run();
  expect(Object.fromEntries(Object.entries(values()).map(([name, map]) => [name, byKey(map)]))).toEqual({
    bytes_read: { 0: 63, 100: 5, 300: 16, 400: 4 },
    bytes_written: { 200: 2, 400: 4, 500: 50, 600: 10, 700: 9, 800: 3 },
    pages_grown: { main: 2 },
  });
});

test("imports", async () => {
  const { exports, values, output } = await startBuiltIn(
    "imports",
    `(module (import "env" "scale" (func $scale (param i32 f64) (result f64))) (import "env" "tick" (func $tick)) (func $own)
       (func (export "run") (drop (call $scale (i32.const -3) (f64.const 0.5))) (call $own) (call $tick) (return_call $tick)))`,
    {},
    { env: { scale: (a, b) => a * b, tick() {} } },
  );
  exports.run();
  expect(output()).toBe("scale(-3, 0.5) = -1.5\ntick()\ntick()\n");
  expect(byKey(values().import_calls)).toEqual({ scale: 1, tick: 2 });
});

test("trace", async () => {
  const { exports, output } = await startBuiltIn("trace", SUM, { function: "twi*|none" });
  exports.sum(1);
  expect(output().replace(/ +/g, " ")).toBe(
    "twice+1 local.get 0 []\ntwice+3 i32.const 2 []\ntwice+5 i32.mul [1, 2]\ntwice+6 end []\n",
  );
});

test("allocs", async () => {
  const { exports, values } = await startBuiltIn(
    "allocs",
    `(module (global $next (mut i32) (i32.const 0))
       (func $malloc (export "malloc") (param i32) (result i32)
         (if (i32.gt_u (local.get 0) (i32.const 1000)) (then (return (i32.const 0))))
         (local.set 0 (i32.const 0))
         (global.set $next (i32.add (global.get $next) (i32.const 1024))) (global.get $next))
       (func $free (export "free") (param i32))
       (func $calloc (param i32 i32) (result i32) (call $malloc (i32.mul (local.get 0) (local.get 1))))
       (func $realloc (param i32 i32) (result i32) (call $malloc (local.get 1)) (call $free (local.get 0)))
       (func $other (param f64) (result f64) (local.get 0))
       (func $main (export "run")
         (call $free (call $malloc (i32.const 500))) (call $free (i32.const 0)) (drop (call $malloc (i32.const 5000)))
         (drop (call $realloc (call $calloc (i32.const 3) (i32.const 4)) (i32.const 5000)))
         (drop (call $realloc (call $malloc (i32.const 16)) (i32.const 40)))))`,
  );
  exports.run();
  const { sizes, leaked_bytes, leaked_bytes_by_line, bytes_at_peak, library_bytes, ...totals } = values();
  expect([byKey(bytes_at_peak), library_bytes]).toEqual([{ "main > malloc": 500 }, []]);
  expect(leaked_bytes_by_line).toEqual([]);
  expect(totals).toEqual({ allocations: 4n, frees: 2n, peak_bytes: 500n, live_bytes: 52n });
  expect(byKey(sizes)).toEqual({ 8: 1, 16: 1, 32: 1, 256: 1 });
  expect(byKey(leaked_bytes)).toEqual({ "main > calloc": 12, "main > realloc": 40 });
});

describe("cache", () => {
  test.each([
    [1024, 64, 4],
    [256, 16, 1],
    [512, 32, 16],
  ])("of %d bytes, in lines of %d and %d ways, agrees with a model", async (cache_size, line_size, ways) => {
    const app =
      '(module (memory 1) (func $read (export "read") (param i32) (drop (i64.load (local.get 0)))))';
    const { exports, values } = await startBuiltIn("cache", app, { cache_size, line_size, ways });
    const sets = Array.from({ length: cache_size / line_size / ways }, () => new Set());
    let [hits, misses] = [0n, 0n];
    for (let step = 0; step < 2000; step++) {
      const address = (step * step * 37) % 1999;
      exports.read(address);
      for (const line of new Set([address, address + 7].map((byte) => Math.floor(byte / line_size)))) {
        const set = sets[line % sets.length];
        if (set.delete(line)) hits++;
        else misses++;
        if (set.add(line).size > ways) set.delete([...set][0]);
      }
    }
    expect(values()).toEqual({ hits, misses, misses_by_function: [["read", misses]] });
  });
});
