import { expect, test } from "vitest";
import { FORMAT_NAMES, formatReport } from "../../src/report/formats.js";
import { EVERY_TYPE, HOSTILE, HOSTILE_ROWS, ON_BLOCK, render, site } from "./samples.js";

const TEXT_FORMATS = FORMAT_NAMES.filter((name) => name !== "pprof");

test.each(TEXT_FORMATS)("%s takes every type", (format) => {
  const text = render(EVERY_TYPE, format);
  expect(text).toContain("fib");
  if (format !== "html") expect(text).not.toMatch(/undefined|\[object/);
});

test.each(TEXT_FORMATS)("%s cannot drive a terminal", (format) => {
  const text = render(HOSTILE_ROWS, format, { title: HOSTILE, readSource: () => HOSTILE });
  expect(text.replaceAll("\r\n", "\n")).not.toMatch(/[\0-\b\v-\x1f\x7f-\x9f\u202e]/);
});

test.each(TEXT_FORMATS)("%s writes a large report in chunks", (format) => {
  const rows = Array.from({ length: 130_000 }, (_, n) =>
    site("n", "u32", n + 1, n >> 3, n & 7, { ...ON_BLOCK, file: "a.c", line: n + 1 }),
  );
  const lengths = Array.from(formatReport(rows, format, { limit: 0 }), (chunk) => chunk.length);
  expect(lengths.length).toBeGreaterThan(2);
  expect(Math.max(...lengths)).toBeLessThan(150_000);
});

test("demangles each name once", () => {
  const asked = [];
  render(EVERY_TYPE, "csv", { demangle: (name) => (asked.push(name), name) });
  expect(asked).toEqual(["main", "fib", "puts", "unused"]);
});

test("suggests a format", () => {
  expect(() => formatReport([], "jsn")).toThrow(
    expect.objectContaining({ diagnostics: [expect.objectContaining({ hint: "did you mean `json`?" })] }),
  );
});
