import { expect, test } from "vitest";
import { eventText } from "../../../src/compiler/events/events.js";
import { expandRule } from "../../../src/compiler/events/rules.js";

const expand = (rule) =>
  expandRule(rule.split(":")).map((event) => eventText(event).replace(/^wasm:(opcode:)?/, ""));

test.each([
  ["wasm:opcode:CALL:Before", ["call:before"]],
  ["wasm::br_if|br:after", ["br:after", "br_if:after"]],
  ["wasm:opcode:unreachable:", ["unreachable:before", "unreachable:alt"]],
  ["wasm:opcode:i??.add:alt", ["i32.add:alt", "i64.add:alt"]],
  ["wasm:opcode:[fi]32.sub:alt", ["i32.sub:alt", "f32.sub:alt"]],
  ["wasm:opcode:[!i]32.sub:alt", ["f32.sub:alt"]],
  ["wasm:opcode:*32.*t*8_u:alt", ["i32.atomic.load8_u:alt"]],
  ["wasm:opcode:*call*ref:before", ["call_ref:before", "return_call_ref:before"]],
  ["wasm:opcode:loop|nop:entry", ["loop:entry"]],
  ["wasm:func:*", ["func:entry", "func:exit"]],
  ["wasm:func:exit|unwind", ["func:exit", "func:unwind"]],
  ["wasm:*:start", ["block:start"]],
  ["wasm:begin", ["begin"]],
  ["wasm:opcode:_if:before", ["if:before"]],
  ["wasm:opcode:i32.atomic_rmw8_add_u:before", ["i32.atomic.rmw8.add_u:before"]],
])("%s", (rule, events) => expect(expand(rule).sort()).toEqual(events.sort()));

test.each(["i32+add", "i32\\.add", "[", "[]", "*atomic_rmw*", `${"*?".repeat(18)}*z`])(
  "%s matches nothing",
  (glob) => {
    expect(() => expand(`wasm:opcode:${glob}:before`)).toThrow("matches no event");
  },
);
