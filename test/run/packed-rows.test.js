import { expect, test } from "vitest";
import { packRows, unpackRows } from "../../src/run/interruption/packed-rows.js";

const sent = (rows) => unpackRows(structuredClone(packRows(rows)));

test("rows reach another thread with the same fields, in the same order", () => {
  const site = { fid: 0, pc: 0, fname: "", probe: "0_wasm:func:entry" };
  const rows = [
    { name: "least", type: "f64", value: -0, script: "a1" },
    { name: "n", type: "u64", ...site, value: 0n, script: "a1", counter: true },
    { name: "n_2", type: "bool", ...site, file: "a.c", line: 0, value: false, declaredAs: "n" },
    { module: "lib", name: "sizes", type: "hist", value: new Map([[4n, 2n]]), sum: 9n },
  ];
  expect(sent(rows).map(Object.entries)).toStrictEqual(rows.map(Object.entries));
  expect(sent([])).toEqual([]);
});
