// What users stored with a release must open in every later one. These files are never made again.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { readReport } from "../../src/host/index.js";
import { parseReport, parseSavedReport } from "../../src/report/json.js";
import { sumRuns } from "../../src/report/sum-runs.js";
import { runWasi } from "../harness.js";

const read = (name) => readFileSync(new URL(name, import.meta.url));

it.each([1, 2, 3])("opens a module and a report of version %i", (version) => {
  const stored = parseReport(read(`version-${version}.report`).toString(), "the report");
  expect(stored.find(({ name }) => name === "instructions").value).toBe(42_700_614n);
  expect(readReport(runWasi(read(`version-${version}.wasm`)).instance)).toEqual(stored);
});

it("reads the keys in a page and those outside", () => {
  const rows = readReport(runWasi(read("version-2.wasm")).instance);
  const counts = rows.find(({ name }) => name === "by_divisor").value;
  // Each number from 4 on is divided by 2, and each odd one from 9 on by 3.
  expect([2, 3, 1_000_000].map((key) => counts.get(key))).toEqual([99_996, 49_996, 1]);
});

it("sums the reports of all versions", () => {
  const runs = [1, 2, 3].map((version) =>
    parseSavedReport(read(`version-${version}.report`).toString(), "it"),
  );
  const counts = sumRuns(runs).rows.filter(({ name }) => name === "instructions");
  expect(counts.map(({ value }) => value)).toEqual([3n * 42_700_614n]);
});
