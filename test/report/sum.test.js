import { expect, test } from "vitest";
import { parseReport } from "../../src/report/json.js";
import { sumReports } from "../../src/report/sum.js";
import { EVERY_TYPE, map, render, site, variable } from "./samples.js";

test.each([
  ["u8", [200, 200], 400],
  ["i32", [-5, 2, 1], -2],
  ["u32", [2 ** 53 - 1, 2], 2n ** 53n + 1n],
  ["u64", [2n ** 64n - 1n, 2n], 2n ** 64n + 1n],
  ["f64", [2 ** 53 - 1, 2 ** 53 - 1], 2 ** 54 - 2],
  ["f32", [Math.fround(0.1), Math.fround(0.2)], Math.fround(0.3)],
  ["bool", [false, true, false], true],
  ["str", ["", "b", "c"], "c"],
  ["min<u32>", [2 ** 32 - 1, 7, 9], 7],
  ["max<f64>", [NaN, -Infinity, -2, NaN], -2],
  [
    "(u32,(str,bool))",
    [
      [1, ["a", false]],
      [2, ["b", true]],
    ],
    [3, ["b", true]],
  ],
  ["hist", [map(4n, 1n), map(-1n, 2n, 4n, 3n)], map(-1n, 2n, 4n, 4n)],
  ["map<str,max<u8>>", [map("a", 5), map("a", 3)], map("a", 5)],
])("sums %s %#, and the sum can be saved", (type, values, expected) => {
  const sum = sumReports(values.map((value) => [variable("x", type, value)]));
  expect(sum).toEqual([variable("x", type, expected)]);
  expect(parseReport(render(sum, "json"), "sum.json")).toEqual(sum);
});

test("merges tuple keys by value and keeps them sorted", () => {
  const maps = [map([10, "a"], 1), map([9, "z"], 2, [10, "a"], 4)];
  const [{ value }] = sumReports(maps.map((value) => [variable("m", "map<(u32,str),u32>", value)]));
  expect([...value]).toEqual([...map([9, "z"], 2, [10, "a"], 5)]);
});

test("keeps apart rows of another site, probe or type", () => {
  const others = [
    site("n", "u32", 2, 0, 2),
    site("n", "u32", 3, 0, 1, { probe: "1_x" }),
    site("n", "i32", 4, 0, 1),
  ];
  const sum = sumReports([[site("n", "u32", 1, 0, 1)], [...others, site("n", "u32", 10, 0, 1)]]);
  expect(sum).toEqual([site("n", "u32", 11, 0, 1), ...others]);
});

test("matches the namesakes within a report by their order", () => {
  const report = [variable("n", "u32", 1), variable("n", "u32", 10)];
  expect(sumReports([report, report]).map(({ value }) => value)).toEqual([2, 20]);
});

test("leaves a single report as it is", () => expect(sumReports([EVERY_TYPE])).toEqual(EVERY_TYPE));
