import { describe, expect, test } from "vitest";
import { readReport, resetReport } from "../../../src/host/index.js";
import { refusal, runCommand } from "../../harness.js";
import { builtInScripts } from "../../probes/built-in.js";
import { attempt, host, refuse, STACKS } from "./hosting.js";

/** Each export reaches the import `h` in its own way. */
const WAYS = {
  call: "(call $h (i32.const 4))",
  tail: "(return_call $h (i32.const 4))",
  table: "(call_indirect (type $t) (i32.const 4) (i32.const 0))",
  tail_table: "(return_call_indirect (type $t) (i32.const 4) (i32.const 0))",
  reference: "(call_ref $t (i32.const 4) (ref.func $h))",
  tail_reference: "(return_call_ref $t (i32.const 4) (ref.func $h))",
  chosen: "(call $decoy (i32.const 4))",
};
const EVERY_WAY = `(module (type $t (func (param i32) (result i32))) (import "env" "h" (func $h (type $t)))
  (table funcref (elem $h)) (func $decoy (type $t) unreachable)
  ${Object.entries(WAYS)
    .map(([name, call]) => `(func $${name} (export "${name}") (result i32) ${call})`)
    .join("\n")})`;
const CHOOSER = {
  name: "chooser",
  text: 'wasm:opcode:call:alt / target_fn_name == "decoy" / { alt_call_by_name("h"); }',
};

const h = (_, value) => value + 1;
const callAll = ({ exports }) => Object.keys(WAYS).map((name) => exports[name]());
const forAll = (value) => Object.keys(WAYS).map(() => value);

describe.each([
  ["first", (scripts) => [CHOOSER, ...scripts]],
  ["last", (scripts) => [...scripts, CHOOSER]],
])("every way to an import, with the manipulator %s,", (_, withChooser) => {
  test("is seen by `imports` and `calls`", async () => {
    const app = await host(withChooser(builtInScripts("imports calls")), EVERY_WAY, { h });
    expect(callAll(app)).toEqual(forAll(5));
    expect(app.output()).toBe(forAll("h(4) = 5\n").join(""));
    expect(app.countsOf("calls")).toEqual(
      Object.fromEntries(
        Object.keys(WAYS).flatMap((name) => [
          [`(host) > ${name}`, 1],
          [`${name} > h`, 1],
        ]),
      ),
    );
  });

  test.each(["faults imports", "imports faults"])("is failed under %s", async (names) => {
    const app = await host(withChooser(builtInScripts(names)), EVERY_WAY, {
      h: refuse,
      parameters: { fail: "h", value: "-3" },
    });
    expect(callAll(app)).toEqual(forAll(-3));
    expect(app.output()).toBe(forAll("h(4) = -3\n").join(""));
    expect(app.countsOf("import_calls")).toEqual({ h: forAll().length });
  });
});

test("`deterministic` fixes the clock behind a tail call", async () => {
  const { out } = await runCommand(
    [...builtInScripts("deterministic"), { name: "show", text: 'wasm:end { printf("%d", load_u64(8)); }' }],
    `(module (import "wasi_snapshot_preview1" "clock_time_get" (func $clock (param i32 i64 i32) (result i32)))
       (memory (export "memory") 1) (func $read (result i32) (return_call $clock (i32.const 0) (i64.const 0) (i32.const 8)))
       (func (export "_start") (drop (call $read))))`,
  );
  expect(out).toBe("946684800000000000");
});

test("a function that a probe chose continues the stack", async () => {
  const script = `${STACKS} wasm:opcode:call:alt { alt_call_by_name("b"); }`;
  const app = await host(script, '(module (func $a) (func $b) (func $f (export "f") (call $a)))');
  app.exports.f();
  expect(app.countsOf("n")).toEqual({ f: 1, "f > b": 1 });
});

test("`fuel` is paid for a function that a probe calls besides", async () => {
  const app = '(module (func $a) (func $b nop nop nop) (func $f (export "f") (call $a)))';
  const besides = { name: "besides", text: 'wasm:opcode:call:before { alt_call_by_name("b"); }' };
  const { exports, value } = await host([...builtInScripts("fuel icount"), besides], app, {
    parameters: { fuel: "100" },
  });
  exports.f();
  expect([value("fuel_left"), value("instructions")]).toEqual([93n, 7n]);
});

test.each([
  ["left out", "wasm:opcode:table.set:alt {}", "0"],
  [
    "given another function",
    `var first: funcref; wasm:opcode:ref.func:after / imm0 == 0 / { first = res0; }
     wasm:opcode:table.set:before { arg0 = first; }`,
    "-1",
  ],
])("`resolved_fid` is not misled by a `table.set` that a probe has %s", async (_, manipulator, printed) => {
  const app = await host(
    `${manipulator} wasm:opcode:call_indirect:before { printf("%d", resolved_fid); }`,
    `(module (table 1 funcref) (elem (i32.const 0) func $a) (elem declare func $b) (func $a) (func $b)
       (func (export "f") (drop (ref.func $a)) (table.set (i32.const 0) (ref.func $b)) (call_indirect (i32.const 0))))`,
  );
  app.exports.f();
  expect(app.output()).toBe(printed);
});

describe("the events at the boundary", () => {
  const SERVICE = `(module (import "env" "h" (func $h (param i32) (result i32)))
    (table (export "table") funcref (elem $hidden))
    (func $hidden (param i32) (result i32) (i32.div_u (i32.const 12) (local.get 0)))
    (func $inside (export "handle") (param i32) (result i32) (return_call $hidden (call $h (local.get 0)))))`;

  test("bind the name, the parameters, the results and the caller", async () => {
    const app = await host(
      `wasm:export:entry { printf("> %s%v at %d\\n", name, params, depth); }
       wasm:import:entry { printf("%s.%s from %v, %d\\n", import_module, name, stack, caller_fid); param0++; }
       wasm:export:exit { result0 *= 10; }`,
      SERVICE,
      { h },
    );
    expect([app.exports.handle(1), app.exports.table.get(0)(6)]).toEqual([40, 20]);
    expect(app.output()).toBe("> handle(1) at 0\nenv.h from inside, 2\n> hidden(6) at 0\n");
  });

  test("count the failures of `latency` once, by the time that the host looks", async () => {
    const app = await host(builtInScripts("latency"), SERVICE, {
      watched: true,
      h: (_, n) => (n < 0 ? refuse() : n),
    });
    for (const request of [1, 0, 0, -1, 2, 0]) attempt(() => app.exports.handle(request));
    const figures = (fname) =>
      readReport(app)
        .filter((row) => row.fname === fname)
        .map(({ name, value }) => [
          name,
          value instanceof Map ? [...value.values()].reduce((a, b) => a + b, 0n) : value,
        ]);
    expect(Object.fromEntries(figures("handle"))).toMatchObject({ calls: 6n, nanoseconds: 2n, failures: 4n });
    expect(Object.fromEntries(figures("h"))).toMatchObject({ calls: 6n, nanoseconds: 5n, failures: 1n });
    attempt(() => app.exports.handle(0));
    resetReport(app);
    expect(Object.fromEntries(figures("handle")).failures).toBe(0n);
  });

  test("take no call for failed while a library of the host reads the report", async () => {
    const script = `use env { fn h(); } report var failures: u32;
      wasm:export:fail { failures++; } wasm:func:entry { env.h(); }`;
    const app = await host(script, '(module (func (export "f")))', {
      h: (exports) => readReport({ exports }),
    });
    app.exports.f();
    expect(app.value("failures")).toBe(0);
  });

  test("take `proc_exit` for no failure", async () => {
    const { rows, status } = await runCommand(
      builtInScripts("latency"),
      `(module (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32))) (memory (export "memory") 1)
         (func (export "_start") (call $exit (i32.const 3))))`,
    );
    expect(status).toBe(3);
    expect(
      rows().flatMap(({ name, value }) => (/^(calls|failures)$/.test(name) ? [[name, value]] : [])),
    ).toEqual([
      ["calls", 1n],
      ["failures", 0n],
      ["calls", 1n],
      ["failures", 0n],
    ]);
  });

  test("are not reached by the globs of older scripts, nor do their names clash", async () => {
    const app = await host(
      `var name = 1; var depth = 2; wasm:*:entry { printf("%d", name + depth); } wasm:opcode:call:* / false / {}`,
      SERVICE,
      { h },
    );
    app.exports.handle(1);
    expect(app.output()).toBe("33");
  });

  test("have no frame when a call has failed", async () => {
    expect((await refusal("wasm:import:fail { var x = param0; }", SERVICE)).message).toContain(
      "`param0` is not defined",
    );
  });
});

test.each([
  [true, (time) => time >= 5_000_000n],
  [false, (time) => time === 0n],
])("`now()` without WASI runs only where the host supplies it (%s)", async (watched, holds) => {
  const sleep = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6);
  const app = await host(builtInScripts("latency"), EVERY_WAY, { watched, h: sleep });
  app.exports.table();
  expect(app.value("total_ns")).toSatisfy(holds);
});

test.each(["", 'wasm:begin { printf("begun"); }'])(
  "an import that is the start function fires beside `%s`",
  async (more) => {
    const app = await host(
      `report var calls: u32; wasm:import:entry { calls++; } ${more}`,
      '(module (import "env" "init" (func $init)) (start $init))',
      { env: { init() {} } },
    );
    expect(app.value("calls")).toBe(1);
  },
);
