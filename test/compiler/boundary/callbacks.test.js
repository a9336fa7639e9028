import { describe, expect, test } from "vitest";
import { abandonCalls, readBuild, readEnding, readReport, watchImports } from "../../../src/host/index.js";
import { instantiateAdapter } from "../../../src/host/table-functions.js";
import { instrument } from "../../../src/index.js";
import { engineSupports } from "../../../src/wasm/engine.js";
import { toBinary } from "../../../src/wasm/input.js";
import { builtInScripts } from "../../probes/built-in.js";
import { wasiImports } from "../link/wasi-text.js";
import { attempt, host, refuse, STACKS } from "./hosting.js";
import { ADAPTER, asWasmFunction } from "./random-calls.js";

const CALLBACK = `(module (import "env" "h" (func $h))
  (func $visit (export "visit")) (func $walk (call $h)) (func $main (export "main") (call $walk)))`;
const CALLERS = 'wasm:func:entry { printf("%v:%d ", stack, caller_fid); }';

describe("a callback", () => {
  test("continues the stack of the pending import, each time", async () => {
    const app = await host(CALLERS, CALLBACK, { h: ({ visit }) => [visit(), visit()] });
    app.exports.main();
    app.exports.visit();
    expect(app.output()).toBe("main:-1 main;walk:3 main;walk;visit:-1 main;walk;visit:-1 visit:-1 ");
  });

  const THROUGH_TABLE = `(module (table (export "table") 2 funcref) (elem (i32.const 0) $own) (func $own (param i32))
    (func $visit (export "visit")) (func $alike (export "alike") (param i32))
    (func $main (export "run") (param i32) (call_indirect (param i32) (i32.const 0) (local.get 0))))`;

  test.each([
    ["a free slot", 1],
    ["a slot that the module had filled", 0],
  ])("continues that of a function which the host put in %s", async (_, slot) => {
    const app = await host([{ name: "callers", text: CALLERS }, ...builtInScripts("calls")], THROUGH_TABLE);
    const { table, visit, run: main } = app.exports;
    table.set(
      slot,
      asWasmFunction(() => [visit(), visit()]),
    );
    main(slot);
    visit();
    expect(app.output()).toBe("main:-1 main;visit:-1 main;visit:-1 visit:-1 ");
    expect(app.countsOf("calls")).toEqual({ "(host) > main": 1, "(host) > visit": 3, "main > (host)": 1 });
  });

  test("is the host's call, also where it found the function in a struct", async ({ skip }) => {
    skip(!engineSupports("gc"));
    const app = await host(
      CALLERS,
      `(module (import "env" "h" (func $h (param funcref))) (type $methods (struct (field i32) (field funcref)))
        (global $methods (ref $methods) (struct.new $methods (i32.const 0) (ref.func $method)))
        (func $method) (func $other)
        (func $main (export "main") (call $other) (call $h (struct.get $methods 1 (global.get $methods)))))`,
      { h: (_, method) => method() },
    );
    app.exports.main();
    expect(app.output()).toBe("main:-1 main;other:3 main;method:-1 ");
  });

  test("of that function's own type is told from it by `guard`", async () => {
    const app = await host(CALLERS, THROUGH_TABLE, { watched: true });
    const { table, alike, run: main } = app.exports;
    table.set(1, asWasmFunction(app.guard(() => [alike(0), refuse()])));
    attempt(() => main(1));
    table.set(1, alike);
    main(1);
    expect(app.output()).toBe("main:-1 main;alike:-1 main:-1 main;alike:3 ");
  });

  test("leaves nothing pending when it throws, if a hook has seen its adapter being made", async () => {
    const app = await host(CALLERS, THROUGH_TABLE, { watched: true });
    const { table, visit, run: main } = app.exports;
    const make = (imports) => new WebAssembly.Instance(ADAPTER, imports);
    const adapter = instantiateAdapter(ADAPTER, { e: { f: () => [visit(), refuse()] } }, make);
    table.set(1, adapter.exports.f);
    attempt(() => main(1));
    visit();
    expect(app.output()).toBe("main:-1 main;visit:-1 visit:-1 ");
  });

  test("finds its place in a table that is laid out at link time", async () => {
    const app = await host(
      CALLERS,
      `(module (import "env" "base" (global $base i32)) (import "env" "table" (table 8 funcref))
         (elem (global.get $base) $leaf) (func $leaf) (func $main (export "main") (call_indirect (global.get $base))))`,
      { env: { base: 5, table: new WebAssembly.Table({ element: "anyfunc", initial: 8 }) } },
    );
    app.exports.main();
    expect(app.output()).toBe("main:-1 main;leaf:1 ");
  });
});

test("an export stays the function that the table holds", async () => {
  const app = '(module (table (export "table") funcref (elem $f)) (func $f (export "f") (export "g")))';
  for (const script of [STACKS, builtInScripts("latency")]) {
    const { table, f, g } = (await host(script, app)).exports;
    expect([table.get(0), g]).toEqual([f, f]);
  }
});

test("an import keeps a type that has a parent", async () => {
  const types = "(type $base (sub (func (result anyref)))) (type $own (sub $base (func (result i31ref))))";
  const provider = `(module ${types} (func (export "f") (type $own) (ref.i31 (i32.const 7))))`;
  const { instance } = await WebAssembly.instantiate(await toBinary(provider, "provider"));
  const app = await host(
    STACKS,
    `(module ${types} (import "env" "f" (func $f (type $own))) (table funcref (elem $f))
       (func (export "run") (result anyref) (call_indirect (type $base) (i32.const 0))))`,
    { env: instance.exports },
  );
  expect(app.exports.run()).toBe(7);
});

describe("what an import throws up to the top", () => {
  test("leaves nothing pending where the imports are watched", async () => {
    const app = await host(STACKS, CALLBACK, { watched: true, h: refuse });
    for (let n = 0; n < 3; n++) expect(attempt(app.exports.main).message).toBe("refused");
    expect(app.countsOf("n")).toEqual({ main: 3, "main > walk": 3 });
  });

  test("is put right by `abandonCalls` where they are not", async () => {
    const app = await host(STACKS, CALLBACK, { h: refuse });
    attempt(app.exports.main);
    abandonCalls(app);
    app.exports.visit();
    expect(app.countsOf("n")).toEqual({ main: 1, "main > walk": 1, visit: 1 });
  });
});

test.each([
  ["direct", "", "(call $dive (local.get 0))"],
  [
    "indirect",
    '(table (export "table") funcref (elem $dive))',
    "(call_indirect (param i32) (local.get 0) (i32.const 0))",
  ],
])("a call after an overflow by %s calls starts afresh", async (_, table, call) => {
  const app = await host(
    'wasm:func:entry / local0 == 0 / { printf("%d %d", depth, caller_fid); }',
    `(module ${table} (func $dive ${table ? "" : '(export "start")'} (param i32) (if (local.get 0) (then ${call})))
       ${table && '(func (export "start") (param i32) (if (local.get 0) (then (call $dive (local.get 0)))))'})`,
  );
  expect(attempt(() => app.exports.start(1))).toBeInstanceOf(RangeError);
  app.exports.start(0);
  expect(app.output()).toBe("1 -1");
});

describe.runIf(WebAssembly.Suspending)("calls that are suspended", () => {
  const SUSPENDS = `(module (import "env" "sleep" (func $sleep (param i64) (result f64)))
    (func $leaf) (func $visit (export "visit"))
    (func $wait (result f64) (call $sleep (i64.const 7)) (call $leaf))
    (func $a (export "a") (result f64) (call $wait)) (func $b (export "b") (result f64) (call $wait)))`;

  async function start(script, sleep) {
    const env = { sleep: new WebAssembly.Suspending((...args) => sleep(app.exports, ...args)) };
    const app = await host(script, SUSPENDS, { watched: true, env });
    return { ...app, run: (name) => WebAssembly.promising(app.exports[name])() };
  }

  test("do not pass on their stacks, but to a callback ahead of the wait", async () => {
    const app = await start(STACKS, async ({ visit }, time) => {
      visit();
      await null;
      visit();
      return Number(time) / 2;
    });
    expect(await Promise.all([app.run("a"), app.run("b")])).toEqual([3.5, 3.5]);
    const below = (root) =>
      ["", " > wait", " > wait > visit", " > wait > leaf"].map((rest) => [root + rest, 1]);
    expect(app.countsOf("n")).toEqual(Object.fromEntries([...below("a"), ...below("b"), ["visit", 2]]));
  });

  test("fail only when their promise is rejected", async () => {
    const waiting = [];
    const app = await start(
      'wasm:import|export:exit { printf("%s returns, ", name); } wasm:import|export:fail { printf("%s fails, ", name); }',
      () => new Promise((resolve, reject) => waiting.push({ resolve, reject })),
    );
    const [a, b] = [app.run("a"), app.run("b")];
    readReport(app);
    waiting[0].reject(new Error("refused"));
    await expect(a).rejects.toThrow("refused");
    waiting[1].resolve(1);
    await b;
    expect(app.output()).toBe("sleep fails, a fails, sleep returns, b returns, ");
  });
});

describe("`limits`", () => {
  const parameters = { max_depth: "10" };
  const NESTED = `(module (tag $e)
    (func $inner (param i32) (if (i32.eq (local.get 0) (i32.const 1)) (then unreachable)) (if (local.get 0) (then (throw $e))))
    (func $outer (param i32) (call $inner (local.get 0)))
    (func (export "handle") (param i32) (call $outer (local.get 0))))`;
  const RECURSES = `(module (import "env" "h" (func $h (param i32)))
    (func (export "dive") (param i32) (if (local.get 0) (then (call $h (i32.sub (local.get 0) (i32.const 1)))))))`;

  test.each([
    ["traps", 1],
    ["exceptions", 2],
  ])("does not add up the depth of %s", async (_, failure) => {
    const app = await host(builtInScripts("limits"), NESTED, { parameters });
    for (let n = 0; n < 20; n++) attempt(() => app.exports.handle(failure));
    app.exports.handle(0);
    expect(app.value("deepest")).toBe(3);
  });

  test.each([false, true])(
    "counts recursion through the host, and starts afresh (watched: %s)",
    async (watched) => {
      const app = await host(builtInScripts("limits"), RECURSES, {
        parameters,
        watched,
        h: ({ dive }, left) => dive(left),
      });
      for (let n = 0; n < 3; n++) {
        app.exports.dive(9);
        attempt(() => app.exports.dive(10));
        expect(readEnding(app)).toEqual({ trapReason: "the call depth is over its limit" });
      }
    },
  );

  test("holds against an import that catches its trap and calls again", async () => {
    let retries = 3;
    const h = ({ dive }, left) => attempt(() => dive(left)) && retries-- > 0 && h(app.exports, left);
    const script = [
      ...builtInScripts("limits"),
      { name: "count", text: "report var n: u32; wasm:func:entry { n++; }" },
    ];
    const app = await host(script, RECURSES, { parameters, watched: true, h });
    app.exports.dive(50);
    expect(app.value("n")).toBe(10);
  });

  test("takes `set_call_depth(0)` from a host that does not watch", async () => {
    const app = await host(builtInScripts("limits"), RECURSES, { parameters, h: refuse });
    for (let n = 0; n < 20; n++) {
      expect(attempt(() => app.exports.dive(1)).message).toBe("refused");
      app.exports.set_call_depth(0);
    }
    expect(app.value("deepest")).toBe(1);
  });
});

test("an ending belongs to its own call", async () => {
  const app = await host(
    builtInScripts("fuel"),
    `(module (table (export "table") funcref (elem $stop))
       (func (export "spin") (loop (br 0))) (func (export "stop") unreachable) (func $stop unreachable))`,
  );
  const { spin, stop, table, set_fuel_left } = app.exports;
  const endings = [spin, stop, spin, table.get(0)].map(
    (call) => (set_fuel_left(100n), attempt(call), readEnding(app)),
  );
  expect(endings).toEqual([{ trapReason: "out of fuel" }, {}, { trapReason: "out of fuel" }, {}]);
});

test("so does a library's exit", async () => {
  const lib = `(module ${wasiImports("proc_exit")} (func (export "quit") (call $proc_exit (i32.const 7))))`;
  const app = await host(
    "use lib; wasm:opcode:nop:before { lib.quit(); }",
    '(module (func (export "quit") nop) (func (export "stop") unreachable))',
    { libs: { lib } },
  );
  const endings = [app.exports.quit, app.exports.stop].map((call) => (attempt(call), readEnding(app)));
  expect(endings).toEqual([{ exitStatus: 7 }, {}]);
});

test("`watchImports` leaves alone what needs no help, and what is missing", async () => {
  const compile = async (script) =>
    new WebAssembly.Module((await instrument({ script, app: CALLBACK })).wasm);
  const imports = { env: { h() {} } };
  expect(watchImports(await compile(builtInScripts("icount")), imports).imports).toBe(imports);
  const module = await compile(STACKS);
  expect(() => new WebAssembly.Instance(module, watchImports(module, { env: {} }).imports)).toThrow(
    WebAssembly.LinkError,
  );
});

test("`readBuild` depends on the application alone", async () => {
  const builds = await Promise.all([
    host(STACKS, CALLBACK),
    host(CALLERS, CALLBACK),
    host(STACKS, "(module (func))"),
  ]);
  const [first, same, other] = builds.map(readBuild);
  expect(first).toMatch(/^[0-9a-f]{16}$/);
  expect([same === first, other === first]).toEqual([true, false]);
});
