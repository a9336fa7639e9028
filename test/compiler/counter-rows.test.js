// Which report variables are marked as counters.
import { expect, test } from "vitest";
import { load } from "../harness.js";

const APP = `(module (func (export "f") (param i32) (drop (local.get 0))))`;

/** Each is the type of a variable, what a probe does to it, and whether that makes it a counter. */
const CASES = [
  ["u64", "X++;", true],
  ["i32", "X += 2;", true],
  ["u64", "X += unsigned(local0);", true],
  ["u32", "X += local0 > 0 ? 1 : 0;", true],
  ["map<str, u64>", "X[fname]++; if (X[fname] > 9) { other++; }", true],
  ["u64", "X++; X--;", false],
  ["u64", "X -= unsigned(local0);", false],
  ["i32", "X += -1;", false],
  ["i32", "X += local0;", false],
  ["u64", "X += local0 as u64;", false],
  ["u64", "X += other - unsigned(local0);", false],
  ["u64", "X++; if (X > 9) { X = 0; }", false],
  ["u64", "var delta = other - 1; var copy = delta; X += copy;", false],
  ["u64", "X += now() - other;", true],
  ["u64", "", false],
  ["max<u32>", "X.add(1);", false],
  ["map<i32, u64>", "X[0]++; X[1] = 5;", false],
  ["map<i32, u64>", "X[0]++; X[0] *= 0;", false],
  ["map<i32, u64>", "X[0]++; X.delete(0);", false],
  ["map<i32, u64>", "X[0]++; X.clear();", false],
  ["map<i32, u64>", "X[0]++; spoil(X);", false],
];

test("the built-in probes' sums are counters, but not the bytes in use", async () => {
  const app = `(module (memory 1) (func $malloc (export "malloc") (param i32) (result i32) (i32.const 8))
    (func $free (export "free") (param i32)))`;
  const rows = (await load(undefined, app, { probes: ["allocs", "latency", "profile", "time"] })).rows();
  const counters = rows.filter(({ counter }) => counter).map(({ name }) => name);
  expect(counters).toEqual(
    expect.arrayContaining(["allocations", "calls", "total_ns", "instructions", "estimated_time"]),
  );
  expect(rows.filter(({ name }) => name === "live_bytes").map(({ counter }) => counter)).toEqual([undefined]);
});

test("a counter is a variable that probes only add to", async () => {
  const { rows } = await load(
    `var other: u64; export report var refilled: u64; report var started: u64 = 5;
    fn spoil(given: map<i32, u64>) { given[0] = 0; }
    ${CASES.map(([type], at) => `report var v${at}: ${type};`).join("\n")}
    wasm:func(local0: i32):entry { refilled++; started++; ${CASES.map(([, code], at) => code.replaceAll("X", `v${at}`)).join("\n")} }
    wasm:opcode:drop:before { report var hits: u32 = 1; report var place: u32 = pc; hits++; }`,
    APP,
  );
  const isCounter = (name) => rows().find((row) => row.name === name).counter === true;
  expect(CASES.map(([type, code], at) => [type, code, isCounter(`v${at}`)])).toEqual(CASES);
  expect(["refilled", "started", "hits", "place"].filter(isCounter)).toEqual(["started", "hits"]);
});
