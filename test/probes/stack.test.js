// `stack` on small modules. stack.check.js has compiled programs.
import { describe, expect, test } from "vitest";
import { engineSupports } from "../../src/wasm/engine.js";
import { byKey, startBuiltIn } from "./built-in.js";

/** The stack pointer has no name, and follows a counter that looks much like it. */
const app = (top, more = "", type = "i32") => {
  const take = (amount) => `(global.set 1 (local.tee $frame (${type}.sub (global.get 1) ${amount})))`;
  const framed = (
    name,
    size,
    body,
  ) => `(func $${name} (export "${name}") (param $n i32) (local $frame ${type})
    ${take(`(${type}.const ${size})`)} ${body} (global.set 1 (${type}.sub (local.get $frame) (${type}.const -${size}))))`;
  const again = (callee) =>
    `(if (local.get $n) (then (call $${callee} (i32.sub (local.get $n) (i32.const 1)))))`;
  return `(module (memory (export "memory") ${type} 2)
    (global (mut i32) (i32.const 4096)) (global (mut ${type}) (${type}.const ${top}))
    (func $tick (export "tick") (global.set 0 (i32.sub (global.get 0) (i32.const 16))))
    ${framed("ping", 64, again("pong"))} ${framed("pong", 32, again("ping"))}
    ${framed("outer", 16, "(call $ping (local.get $n)) (call $leaf)")}
    ${framed("jump", 1 << 20, `(i32.store (local.get $frame) (i32.const 1))`)}
    (func $leaf (export "leaf") (i32.store (${type}.add (global.get 1) (${type}.const -128)) (i32.const 1)))
    (func $alloca (export "alloca") (param $bytes ${type}) (local $frame ${type})
      ${take(`(${type}.and (local.get $bytes) (${type}.const -16))`)})
    (func (export "switch") (param ${type}) (global.set 1 (local.get 0)))
    ${more})`;
};

async function started(module, parameters) {
  const { exports, values, ending } = await startBuiltIn("stack", module, parameters);
  const reasonOf = (action) => {
    expect(action).toThrow(WebAssembly.RuntimeError);
    return ending().trapReason;
  };
  return { ...exports, values, reasonOf, calls: () => byKey(values().bytes_at_peak) };
}

test("the peak has each function once, with the bytes of all its calls", async () => {
  const { outer, ping, tick, values, calls } = await started(app(8192));
  tick();
  outer(0);
  expect(calls()).toEqual({ outer: 16, "outer > leaf": 128 });
  outer(4);
  outer(1);
  expect(values().peak_bytes).toBe(16n + 3n * 64n + 2n * 32n);
  expect(calls()).toEqual({ outer: 16, "outer > ping": 192, "outer > ping > pong": 64 });
  ping(5);
  expect(calls()).toEqual({ ping: 192, "ping > pong": 96 });
});

describe.each([
  ["first", 8192, '(data (i32.const 8192) "x")'],
  ["last", 10_240, '(data (i32.const 2040) "12345678")'],
  [
    "behind variables that start as zero",
    14_336,
    '(data (i32.const 1024) "x") (func (result i32) (i32.load (i32.const 6000)))',
  ],
])("a stack that comes %s", (_, top, data) => {
  test("can be filled, and no more", async () => {
    const { alloca, leaf, values, reasonOf } = await started(app(top, data));
    alloca(8192 - 128);
    leaf();
    alloca(128);
    expect(values()).toMatchObject({ peak_bytes: 8192n, available_bytes: 8192n });
    expect(reasonOf(leaf)).toBe("stack overflow: leaf needs 128 bytes, and 0 of the stack's 8192 are left");
  });

  test("is stopped ahead of the damage", async () => {
    const { ping, jump, alloca, memory, reasonOf } = await started(app(top, data));
    const before = Buffer.from(memory.buffer.slice());
    expect(reasonOf(jump)).toMatch(/^stack overflow: jump needs 1048576 bytes/);
    expect(reasonOf(() => alloca(-16))).toMatch(/^stack overflow: alloca needs 4294967280 bytes/);
    expect(reasonOf(() => ping(1000))).toMatch(/^stack overflow: ping needs 64 bytes, and 32 of/);
    expect(before.equals(Buffer.from(memory.buffer))).toBe(true);
  });

  test("is not mistaken for the stacks on either side of it", async () => {
    const { ping, switch: switchTo, values } = await started(app(top, data));
    for (const other of [top + 512, top - 8192, top]) {
      switchTo(other);
      ping(other === top ? 0 : 3);
    }
    expect(values().peak_bytes).toBe(64n);
  });
});

test("arithmetic that takes no stack draws no alarm", async () => {
  const { distance, limit, reused, values } = await started(
    app(
      8192,
      `(func (export "distance") (param i32) (result i32) (i32.sub (global.get 1) (local.get 0)))
      (func (export "limit") (result i32) (local i32)
        (i32.store (i32.const 16) (local.tee 0 (i32.sub (global.get 1) (i32.const 65536)))) (local.get 0))
      (func (export "reused") (param i32) (result i32)
        (if (i32.eqz (local.get 0)) (then (local.set 0 (global.get 1)) (return (i32.const 0))))
        (i32.load (i32.sub (local.get 0) (i32.const 16))))`,
    ),
  );
  expect([distance(9000), limit(), reused(80), values().peak_bytes]).toEqual([-808, -57_344, 0, 0n]);
});

test("wasm-bindgen's way to move the pointer counts", async () => {
  const { add, ping, calls } = await started(
    app(8192, '(func (export "add") (param i32) (global.set 1 (i32.add (local.get 0) (global.get 1))))'),
  );
  add(-48);
  ping(0);
  add(48);
  expect(calls()).toEqual({ add: 48, "add > ping": 64 });
});

test.each([100, "1_00", "4 * 25"])("a smaller stack can be tried: %s", async (stack_size) => {
  const { ping, reasonOf } = await started(app(8192), { stack_size });
  ping(1);
  expect(reasonOf(() => ping(2))).toMatch(/4 of the stack's 100 are left/);
});

test("a module without such a stack is refused", async () => {
  const counting = `(module (memory 1) (global (mut i32) (i32.const 4096))
    (func (global.set 0 (i32.sub (global.get 0) (i32.const 16)))))`;
  for (const module of ["(module (func))", counting])
    await expect(started(module)).rejects.toThrow("no stack in linear memory was found");
});

test("an imported pointer needs its bounds", async () => {
  const module = `(module (import "env" "__stack_pointer" (global (mut i32))) (memory 1)
    (func (export "leaf") (i32.store (i32.sub (global.get 0) (i32.const 48)) (i32.const 1))))`;
  await expect(started(module)).rejects.toThrow("placed at run time");
  const env = { __stack_pointer: new WebAssembly.Global({ value: "i32", mutable: true }, 4096) };
  const { exports, values } = await startBuiltIn(
    "stack",
    module,
    { stack_top: 4096, stack_size: 1024 },
    { env },
  );
  exports.leaf();
  expect(values().peak_bytes).toBe(48n);
});

test.skipIf(!engineSupports("memory64"))("addresses may have 64 bits", async () => {
  const { outer, alloca, values, reasonOf } = await started(app(8192, "", "i64"));
  outer(1);
  expect(reasonOf(() => alloca(-16n))).toMatch(/^stack overflow/);
  expect(values().peak_bytes).toBe(144n);
});
