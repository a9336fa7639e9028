import fc from "fast-check";
import { expect, test } from "vitest";
import { shortestF32 } from "../../src/report/value-text.js";
import { EVERY_TYPE, render, variable } from "./samples.js";

test("prints nothing without rows", () => expect(render([], "whamm")).toBe(""));

test("prints every type", () => {
  expect(render(EVERY_TYPE.slice(0, 17), "whamm")).toBe(`
================================= REPORT CSV FLUSH ====================================
id, id_type, name, whamm_type, wasm_type, script_id, fname, fid, pc, probe_id, value(s)
0, global_id, small, i8, i32, script0, , , , , -128
1, global_id, huge, u64, i64, script0, , , , , 18446744073709551615
2, global_id, lowest, i64, i64, script0, , , , , -9223372036854775808
(3; 3; 3; 3; 3), (global_id; global_id; global_id; global_id; global_id), floats, (f32,(f64,f64),f64,f64), (f32; f64; f64; f64; f64), script0, , , , , (+1e-1; (NaN; -0e0); +inf; -inf)
4, global_id, flag, bool, i32, script0, , , , , true
(5; 5), (global_id; global_id), word, str, (i32; i32), script0, , , , , NaN
(6; 6), (global_id; global_id), lanes, v128, (i64; i64), script0, , , , , (1; 9223372036854775808)
7, global_id, where, stack, i32, script0, , , , , main/fib
8, global_id, least, min<u32>, i32, script0, , , , , 4294967295
9, global_id, most, max<f64>, f64, script0, , , , , +2.5e0
10, map_id, edges, map<(u32,bool),u64>, i32, script0, , , , , (5,false)->1;(5,true)->1152921504606846976
11, map_id, peaks, map<str,max<i64>>, i32, script0, , , , , __proto__->-3;b->4
12, map_id, none, map<u32,u32>, i32, script0, , , , , empty map
13, map_id, instructions, map<stack,u64>, i32, script0, , , , , main->100;main/fib->300;main/fib/fib/fib->500;main/puts->100
14, map_id, sizes, hist, i32, script0, , , , , -1->1;1->2;4->8
15, memaddr, targets, map<u32,u32>, i32, script0, fib, 1, 7, 0_wasm:opcode:br_if:before, 0->10;2->30
16, memaddr, depths, hist, i32, script0, fib, 1, 7, 0_wasm:opcode:br_if:before, 2->3
`);
});

test.each([
  ["f32", 2 ** 64, "+1.8446744e19"],
  ["f32", Math.fround(1000.18), "+1.00018e3"],
  ["f32", 2 ** -149, "+1e-45"],
  ["f32", 2 ** 90, "+1.2379401e27"],
  ["f32", -3.4028234663852886e38, "-3.4028235e38"],
  ["f64", 3.4028234663852886e38, "+3.4028234663852886e38"],
  ["f64", 0, "+0e0"],
])("prints the %s %d as %s", (type, value, text) => {
  expect(
    render([variable("x", type, value)], "whamm")
      .split(", ")
      .at(-1),
  ).toBe(`${text}\n`);
});

test("the shortest digits of an f32 read back as the same f32", () => {
  fc.assert(fc.property(fc.float(), (value) => Object.is(Math.fround(shortestF32(value)), value)));
});
