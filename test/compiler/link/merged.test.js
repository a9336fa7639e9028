import { describe, expect, test } from "vitest";
import { instrument } from "../../../src/index.js";
import { load, refusal, runCommand } from "../../harness.js";
import { wasiImports } from "./wasi-text.js";

/** It has one of everything at index 0, as the library has. */
const APP = `(module
  (type $get (func (result i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "\\07")
  (table 1 funcref)
  (elem (i32.const 0) $own)
  (global $g (mut i32) (i32.const 30))
  (func $own (result i32) (i32.const 500))
  (func $work (export "work") (result i32)
    (i32.add (call_indirect (type $get) (i32.const 0)) (i32.add (global.get $g) (i32.load8_u (i32.const 0))))))`;

const LIBRARY = `(module
  (type $step (func (param i32) (result i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "\\02")
  (data $late "\\03")
  (table 2 funcref)
  (elem (i32.const 0) $twice)
  (elem $spare func $square)
  (global $order (mut i32) (i32.const 1))
  (tag $stop (param i32))
  (func $twice (type $step) (i32.shl (local.get 0) (i32.const 1)))
  (func $square (type $step) (i32.mul (local.get 0) (local.get 0)))
  (func $note (export "note") (param i32)
    (global.set $order (i32.add (i32.mul (global.get $order) (i32.const 10)) (local.get 0))))
  (func $start (call $note (i32.load8_u (i32.const 0))))
  (start $start)
  (func (export "_initialize")
    (memory.init $late (i32.const 0) (i32.const 0) (i32.const 1))
    (table.init $spare (i32.const 1) (i32.const 0) (i32.const 1))
    (call $note (i32.load8_u (i32.const 0))))
  (func (export "order") (result i32) (global.get $order))
  (func (export "apply") (param i32 i32) (result i32) (call_indirect (type $step) (local.get 1) (local.get 0)))
  (func (export "caught") (param i32) (result i32)
    (block $out (result i32) (try_table (catch $stop $out) (throw $stop (local.get 0))) (i32.const 0)))
  (func (export "grow") (result i32) (drop (memory.grow (i32.const 2))) (memory.size))
  (func (export "peek") (param i32) (result i32) (i32.load8_u (local.get 0)))
  (func (export "mix") (param i64 f32 f64) (result f64)
    (f64.add (f64.convert_i64_s (local.get 0)) (f64.add (f64.promote_f32 (local.get 1)) (local.get 2))))
  (func (export "never_called") (result i64) (i64.const 0x7a7a7a7a7a7a)))`;

const libs = { lib: LIBRARY };
const atWork = (body) => `use lib; wasm:func:entry / fname == "work" / { ${body} }`;

async function printed(body) {
  const { exports, output } = await load(atWork(body), APP, { libs });
  expect(exports.work()).toBe(537);
  expect(exports.memory.buffer.byteLength).toBe(65536);
  return output();
}

describe("a merged library", () => {
  test.each([
    ["has its data, start function and `_initialize`, in that order", "lib.order()", "123"],
    ["has its table", "(lib.apply(0, 5), lib.apply(1, 5))", "(10, 25)"],
    ["has its tags", "lib.caught(9)", "9"],
    ["grows its own memory", "(lib.grow(), mem_size(memid(lib)))", "(3, 3)"],
    ["takes every type of number", "lib.mix(1, 0.5, 0.25)", "1.75"],
  ])("%s", async (_, value, expected) => {
    expect(await printed(`printf("%v", ${value});`)).toBe(expected);
  });

  test("shares its memory through `memid`", async () => {
    const body = `memcpy(APP_MEMID, 0, memid(lib), 40, 1); write_str(memid(lib), 41, "A");
      printf("%d %d %s", lib.peek(40), lib.peek(41), read_str(memid(lib), 41, 1));`;
    expect(await printed(body)).toBe("7 65 A");
  });

  test("may give a result that nobody uses", async () => {
    expect(await printed(`lib.order(); lib.mix(1, 2.0, 3.0); printf("done");`)).toBe("done");
  });

  test("gets no probes, and brings only the functions that are called", async () => {
    const script = "use lib; report var entries: u32; wasm:func:entry { entries++; lib.apply(1, 2); }";
    const { exports, value, wasm } = await load(script, APP, { libs });
    exports.work();
    expect(value("entries")).toBe(2);
    const { wasm: larger } = await instrument({ script: `${script} lib.never_called();`, app: APP, libs });
    const constant = Buffer.from("faf4e9d3a7cf1e", "hex");
    expect([wasm, larger].map((bytes) => Buffer.from(bytes).includes(constant))).toEqual([false, true]);
  });

  test("has a state of its own under each name", async () => {
    const script = `use a; use b; wasm:func:entry / fname == "work" / { a.note(7); printf("%d %d", a.order(), b.order()); }`;
    const { exports, output } = await load(script, APP, { libs: { a: LIBRARY, b: LIBRARY } });
    exports.work();
    expect(output()).toBe("1237 123");
  });

  test("may have no memory, several, a wide one or GC types", async () => {
    const giving = (fields, body) => `(module ${fields} (func (export "get") (result i32) ${body}))`;
    const kinds = {
      none: giving("", "(i32.const 1)"),
      two: giving(
        `(memory 1) (memory $m 1) (data (memory $m) (i32.const 0) "\\02")`,
        "(i32.load8_u $m (i32.const 0))",
      ),
      wide: giving(`(memory i64 1) (data (i64.const 0) "\\03")`, "(i32.load8_u (i64.const 0))"),
      gc: giving(
        "(type $box (struct (field i32))) (global $g (ref $box) (struct.new $box (i32.const 4)))",
        "(struct.get $box 0 (global.get $g))",
      ),
    };
    const script = `use none; use two; use wide; use gc;
      printf("%d%d%d%d", none.get(), two.get(), wide.get(), gc.get());`;
    expect((await load(script, APP, { libs: kinds })).output()).toBe("1234");
  });

  test.each([
    [`(import "env" "log" (func))`, "env.log"],
    [`(import "env" "memory" (memory 1))`, "env.memory"],
    [`(import "wasi_snapshot_preview1" "fd_write" (func (param i64)))`, "wasi_snapshot_preview1.fd_write"],
  ])("cannot have %s", async (field, name) => {
    const lib = `(module ${field} (func (export "f")))`;
    const [{ message, hint }] = (await refusal("use lib; lib.f();", APP, { libs: { lib } })).diagnostics;
    expect(message).toContain(name);
    expect(hint).toContain("--link-strategy imported");
  });
});

describe("@init", () => {
  test("runs once for each site, after the library and the script's own statements, and before the application", async () => {
    const app = `(module (func $first (nop) (nop)) (start $first) (func (export "again") (call $first)))`;
    const script = `use lib; lib.note(4);
      wasm:opcode:nop:before { @init lib.note(5 + opidx as i32); printf("%d ", lib.order()); }`;
    const { exports, output } = await load(script, app, { libs });
    exports.again();
    expect(output()).toBe("123456 ".repeat(4));
  });
});

describe("@static", () => {
  test("folds, keeps its state between calls, and links nothing", async () => {
    const script = `use lib; report var sum: i32;
      wasm:func:entry / @static lib.apply(1, fid as i32) == 1 / { @static lib.note(4); sum += @static lib.order(); }`;
    const { exports, value, sites, wasm } = await load(script, APP, { libs });
    exports.work();
    expect(sites).toMatchObject([{ fname: "work", guarded: false }]);
    expect(value("sum")).toBe(1234);
    expect(wasm.length).toBeLessThan(1000);
  });

  test("leaves the instance that runs later as it was", async () => {
    expect(await printed(`@static lib.note(4); printf("%d %d", @static lib.order(), lib.order());`)).toBe(
      "1234 123",
    );
  });

  const SEALED = `(module
    ${wasiImports("fd_write environ_sizes_get path_open proc_exit")}
    (import "env" "log" (func $log))
    (memory (export "heap") 1)
    (data (i32.const 0) "\\10\\00\\00\\00\\01\\00\\00\\00\\ff\\ff\\ff\\ff\\00\\00\\00\\00.")
    (func $print (export "print") (result i32) (call $fd_write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 32)))
    (func $start (drop (call $print)))
    (start $start)
    (func (export "variables") (result i32)
      (drop (call $environ_sizes_get (i32.const 8) (i32.const 12)))
      (i32.load (i32.const 8)))
    (func (export "open") (result i32)
      (call $path_open (i32.const 3) (i32.const 0) (i32.const 16) (i32.const 1) (i32.const 0)
        (i64.const 0) (i64.const 0) (i32.const 0) (i32.const 32)))
    (func (export "divide") (param i32) (result i32) (i32.div_u (i32.const 1) (local.get 0)))
    (func $recurse (export "recurse") (param i32) (result i32) (call $recurse (local.get 0)))
    (func (export "quit") (param i32) (result i32) (call $proc_exit (i32.const 3)) (i32.const 0))
    (func (export "log") (param i32) (result i32) (call $log) (i32.const 0)))`;

  test("may print, and finds no variable and no file", async () => {
    const script = `use lib; printf("%d %d %d", @static lib.print(), @static lib.variables(), @static lib.open());`;
    const { out } = await runCommand(script, `(module (func (export "_start")))`, { libs: { lib: SEALED } });
    expect(out).toBe("0 0 8");
  });

  test.each([
    ["divide", /divide by zero/],
    ["recurse", /stack/],
    ["quit", /exits with status 3/],
    ["log", /`env.log`/],
  ])("names `%s` when it fails", async (name, cause) => {
    const script = `use lib; wasm:func:entry / @static lib.${name}(fid as i32) == 1 / { }`;
    const [{ message, hint }] = (await refusal(script, APP, { libs: { lib: SEALED } })).diagnostics;
    expect(message).toContain(`\`@static lib.${name}\` failed`);
    expect(message).toMatch(cause);
    expect(hint).toContain("(0)");
  });
});

describe("an imported library", () => {
  test("stays an import, with its memory, under the name that was asked for", async () => {
    const { exports: lib } = (await load("", LIBRARY)).instance;
    const script = atWork(
      `memcpy(APP_MEMID, 0, memid(lib), 40, 1); printf("%d", lib.apply(0, lib.peek(40)));`,
    );
    const options = {
      libs,
      linkStrategy: "imported",
      importNames: { lib: "other" },
      imports: { other: lib },
    };
    const { exports, output, wasm } = await load(script, APP, options);
    expect([exports.work(), output()]).toEqual([537, "14"]);
    const imports = WebAssembly.Module.imports(new WebAssembly.Module(wasm));
    expect(imports.map(({ module, name }) => `${module}.${name}`).sort()).toEqual([
      "other.apply",
      "other.memory",
      "other.peek",
    ]);
  });
});
