// What probes can see and change of the application.
import { describe, expect, test } from "vitest";
import { toBinary } from "../../../src/wasm/input.js";
import { printed, start } from "./running.js";

test("parameters and results come in their natural order, and can be changed", async () => {
  const { exports, output } = await start(
    `wasm:func:entry / exported / { printf("%v ", params); param1 += 10; }
     wasm:func:exit / exported / { printf("%v %v", results, returns); result0 *= 2; }`,
    `(module (func $hidden) (func (export "swap") (param i32 i64) (result i64 i32) (call $hidden) (local.get 1) (local.get 0)))`,
  );
  expect(exports.swap(1, 2n)).toEqual([24n, 1]);
  expect(output()).toBe("(1, 2) (12, 1) true");
});

test("locals go by their index, and globals can be read and written", async () => {
  const { exports, output } = await start(
    'wasm:opcode:nop:before { local3 = 1.5; global1 += global0 as i64; printf("%v", (local0, local2, local4)); }',
    `(module (import "env" "g" (global i32)) (global (export "sum") (mut i64) (i64.const 5))
       (func (export "f") (param i32) (result f32) (local i64 i64 f32 i32) (local.set 2 (i64.const 9)) nop (local.get 3)))`,
    { imports: { env: { g: 3 } } },
  );
  expect([exports.f(4), exports.sum.value, output()]).toEqual([1.5, 8n, "(4, 9, 0)"]);
});

test("an immutable global cannot be assigned", async () => {
  const run = start("wasm:func:entry { global0 = 1; }", "(module (global i32 (i32.const 0)) (func))");
  await expect(run).rejects.toMatchObject({ name: "WhammError" });
});

test.each([
  ["(drop (f64.sqrt (f64.const 2.25)))", "f64.sqrt", "(2.25)"],
  ["(drop (i64.extend8_s (i64.const 0x1000000ff)))", "i64.extend8_s", "(4294967551)"],
  ["(drop (select (f32.const 1.5) (f32.const 2.5) (i32.const 0)))", "select", "(1.5, 2.5, 0)"],
  ["(drop (i64.atomic.rmw.add (i32.const 8) (i64.const -1)))", "i64.atomic.rmw.add", "(8, -1)"],
  ["(drop (i32.atomic.rmw.cmpxchg (i32.const 8) (i32.const 1) (i32.const 2)))", "*cmpxchg", "(8, 1, 2)"],
  ["(local.set 0 (f64.const 0.5))", "local.set", "(0.5)"],
])("the operands of %s", async (code, event, expected) => {
  const app = `(module (memory 1 1 shared) (func (export "f") (param f64) (local i32) ${code}))`;
  const { exports, output } = await start(`wasm:opcode:${event}:before { printf("%v", args); }`, app);
  exports.f(0);
  expect(output()).toBe(expected);
});

test("probes at one place do not change each other's constants or types", async () => {
  const { exports, output } = await start(
    `wasm:func:entry { printf("%d ", pc); }
     wasm:opcode:i32.const:before { printf("%d:%s ", pc, disassembly); }
     wasm:opcode:i32.eqz(arg0: u32):before { printf("%d ", arg0); }
     wasm:opcode:i32.eqz:before { printf("%d ", arg0); }
     wasm:block:start { printf(""); } wasm:block:end { printf("%d", instr_count); }`,
    '(module (func (export "f") (drop (i32.eqz (i32.const -1)))))',
  );
  exports.f();
  expect(output()).toBe("1:i32.const -1 0 4294967295 -1 3");
});

describe("memory", () => {
  test("typed loads and stores are little-endian, and need no alignment", async () => {
    const output = await printed(`
      store_i64(1, -2); store_u8(2, 0x80); store_f32(20, 1.5); store_f64(33, -0.25); store_i16(9, -32768);
      printf("%v", (load_u8(1), load_i8(1), load_u16(1), load_i16(1), load_u32(1), load_i32(1), load_i64(3)));
      printf(" %x %v", load_u32(20), (load_f32(20), load_f64(33), load_u64(9)));`);
    expect(output).toBe(
      `(254, -2, 33022, -32514, 4294934782, -32514, ${-(2n ** 63n) + 2n ** 48n - 1n}) 3fc00000 (1.5, -0.25, 32768)`,
    );
  });

  test.each(["load_u16(65535)", "load_u8(0x100000000)", "load_u8(-1 as i32)"])("%s traps", async (load) => {
    await expect(printed(`printf("%v", ${load});`)).rejects.toThrow(WebAssembly.RuntimeError);
  });

  test.each(["i32", "i64"])("an imported memory with %s addresses is the application's", async (type) => {
    const size = type === "i64" ? { address: "i64", initial: 1n } : { initial: 1 };
    const memory = new WebAssembly.Memory(size);
    const { exports, output } = await start(
      'wasm:opcode:*store*:after { printf("%d %d %s %d", effective_addr, load_u8(effective_addr), cstr(addr + 2), mem_size(APP_MEMID)); }',
      `(module (import "env" "memory" (memory ${type === "i64" ? type : ""} 1)) (func (export "f") (i32.store8 offset=2 (${type}.const 5) (i32.const 65))))`,
      { imports: { env: { memory } } },
    );
    exports.f();
    expect(output()).toBe("7 65 A 1");
  });

  test("`app_bytes` is the original binary", async () => {
    const app = await toBinary('(module (memory (export "memory") 1) (func (export "run")))', "app");
    const script =
      "wasm:func:entry { memcpy(memid(app_bytes), app_bytes.addr(), APP_MEMID, 0, app_bytes.len()); }";
    const { exports } = await start(script, app);
    exports.run();
    expect([...new Uint8Array(exports.memory.buffer, 0, app.length + 1)]).toEqual([...app, 0]);
  });
});

test("a v128 is two halves, which can be changed and kept", async () => {
  const { exports, values } = await start(
    "report var seen: map<v128, u8>; wasm:opcode:i64x2.add:before { seen[arg1]++; arg0.1 = 100; } wasm:opcode:i64x2.add:after { res0 = (res0.1, res0.0); }",
    `(module (func (export "f") (result i64 i64) (local v128)
       (local.set 0 (i64x2.add (v128.const i64x2 1 2) (v128.const i64x2 10 20)))
       (i64x2.extract_lane 0 (local.get 0)) (i64x2.extract_lane 1 (local.get 0))))`,
  );
  expect([exports.f(), values().seen]).toEqual([[102n, 11n], [[[1n, 2n], 1]]]);
});

test("references can be tested, kept and put back", async () => {
  const { exports, output } = await start(
    `var last: externref;
     wasm:func:entry(param0: externref) { printf("%v ", param0); if (is_null(param0)) { param0 = last; } last = param0; }
     wasm:opcode:struct.get:before { printf("%v", is_null(arg0)); }`,
    `(module (type $box (struct (field i32)))
       (func (export "same") (param externref) (result externref) (local.get 0))
       (func (export "unbox") (result i32) (struct.get $box 0 (struct.new $box (i32.const 4)))))`,
  );
  expect([exports.same("kept"), exports.same(null), exports.unbox()]).toEqual(["kept", "kept", 4]);
  expect(output()).toBe("externref null false");
});

describe("types that differ between sites", () => {
  const DROPS = `(module (func (export "f")
    (drop (i32.const 1)) (drop (i64.const 2)) (drop (f32.const 3.5)) (drop (v128.const i64x2 4 5)) (drop (ref.null func))))`;

  test.each([
    ["<T: int>(arg0: T)", "arg0", "1 2 "],
    ["<T: float>(arg0: T)", "arg0", "3.5 "],
    ["<T: numeric>(arg0: T)", "arg0 + 1 as T", "2 3 4.5 "],
    ["<T>(arg0: T)", "arg0", "1 2 3.5 (4, 5) null "],
    ["<T>(arg0: T)", "arg0 << 1", "2 4 "],
    ["(arg0: bool)", "arg0", "true "],
    ["(arg0: v128)", "arg0.1", "5 "],
  ])("drop%s prints %s", async (bounds, value, expected) => {
    const { exports, output } = await start(
      `wasm:opcode:drop${bounds}:before { printf("%v ", ${value}); }`,
      DROPS,
    );
    exports.f();
    expect(output()).toBe(expected);
  });

  test("code that does not fit a site is an error, unless the predicate rules the site out", async () => {
    const script = (predicate) => `var n: i32; wasm:opcode:drop:before / ${predicate} / { n = arg0; }`;
    await expect(start(script("opidx < 4"), DROPS)).rejects.toThrow(
      "found `i64`, for wasm:opcode:drop:before at fid 0, pc 6",
    );
    const { exports } = await start(script("opidx < 2 && arg0 > 0"), DROPS);
    exports.f();
    expect(exports.get_n()).toBe(1);
  });
});

describe("callers", () => {
  const APP = `(module (import "env" "back" (func $back)) (table funcref (elem $leaf)) (tag $oops)
    (func $leaf (export "leaf"))
    (func $tail (return_call $leaf))
    (func $thrower (throw $oops))
    (func $main (export "run")
      (call $leaf) (call_indirect (i32.const 0)) (call $tail) (call $back)
      (block (try_table (catch_all 0) (call $thrower))) (call $leaf)))`;

  async function run(script) {
    const program = await start(script, APP, { imports: { env: { back: () => program.exports.leaf() } } });
    program.exports.run();
    program.exports.leaf();
    return program;
  }

  test("`caller_fid` and `caller_pc` name the call, however it was made", async () => {
    const { output } = await run(
      'wasm:func:entry / fname == "leaf" / { printf("%d+%d ", caller_fid, caller_pc); }',
    );
    expect(output()).toBe("4+1 4+5 2+1 -1+0 4+23 -1+0 ");
  });

  test("`stack` follows tail calls, calls back from the host and exceptions", async () => {
    const { values } = await run(
      "report var entries: map<stack, u32>; wasm:func:entry { entries[stack]++; }",
    );
    expect(values().entries.map(([names, count]) => `${names.join(";")} ${count}`)).toEqual([
      "leaf 1",
      "main 1",
      "main;leaf 5",
      "main;tail 1",
      "main;thrower 1",
    ]);
  });
});
