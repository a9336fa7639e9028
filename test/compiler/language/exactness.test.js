import { expect, test } from "vitest";
import { attempt, host } from "../boundary/hosting.js";
import { start } from "./running.js";

const COUNTDOWN = `(module (func $g (param i32))
  (func $f (export "f") (param i32) (call $g (i32.sub (local.get 0) (i32.const 1)))))`;
const SHOW = 'for (k, v in m) { printf("%d=%d ", local0, k); }';

test("a probe that is entered again has a map for each firing", async () => {
  const { exports, output } = await start(
    `wasm:opcode:call:before / local0 > 0 / { var m: map<i32, u8>; m[local0] = 1; alt_call_by_name("f"); ${SHOW} }`,
    COUNTDOWN,
  );
  exports.f(2);
  exports.f(1);
  expect(output()).toBe("1=1 2=2 1=1 ");
});

test("also through its host, and after a firing that has trapped or returned early", async () => {
  const app = await host(
    `use env { fn h(n: i32); }
     wasm:opcode:call:before {
       var m: map<i32, u8>; m[local0] = 1;
       if (local0 == 1) { trap("one"); }
       if (local0 == 2) { return_early(); }
       env.h(local0 - 2); env.h(local0 - 1); ${SHOW} }`,
    COUNTDOWN,
    { h: ({ f }, n) => attempt(() => f(n)) },
  );
  app.exports.f(4);
  expect(app.output()).toBe("3=3 4=4 ");
});

test.each([
  ["f32", "nan:0x1234", "7f801234"],
  ["f32", "-nan", "ffc00000"],
  ["f32", "nan", "7fc00000"],
  ["f64", "-nan:0x1", "fff0000000000001"],
])("`imm0` of %s.const %s keeps its bits", async (type, literal, bits) => {
  const { exports, output } = await start(
    `wasm:opcode:${type}.const:before / imm0 != imm0 / {
       unshared var kept = imm0; printf("%x %x", ${type}_bits(imm0), ${type}_bits(kept)); }`,
    `(module (func (export "f") (drop (${type}.const ${literal}))))`,
  );
  exports.f();
  expect(output()).toBe(`${bits} ${bits}`);
});

test("a script may declare anew the name of an earlier script's parameter", async () => {
  const scripts = [
    'param value: u32 = 1; param other: u32 = 2; wasm:begin { printf("%d ", value); }',
    'var other = 5; fn twice(value: i32) -> i32 { return 2 * value; } wasm:begin { printf("%d", twice(other)); }',
  ].map((text, at) => ({ name: `${at}.mm`, text }));
  expect((await start(scripts, COUNTDOWN)).output()).toBe("1 10");
});
