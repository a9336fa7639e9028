import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readSourceLines } from "../../../src/symbols/lines/index.js";
import { joinPath } from "../../../src/symbols/lines/paths.js";
import { readModule } from "../../../src/wasm/module.js";
import { Sections } from "../../../src/wasm/sections.js";

const [SUM, HALF] = [0, 1];

function withSection(bytes, name, change) {
  const sections = new Sections(bytes);
  sections.custom = sections.custom.map((section) =>
    section.name === name ? { ...section, payload: change(Uint8Array.from(section.payload)) } : section,
  );
  return readModule(sections.toBytes());
}

describe.each([4, 5])("DWARF %i", (version) => {
  const bytes = readFileSync(new URL(`sum-dwarf${version}.wasm`, import.meta.url));
  const module = readModule(bytes);
  const lines = readSourceLines(module);

  test("gives the lines that llvm-dwarfdump lists, in any order", () => {
    const expected = [
      [0, 14],
      [30, 14],
      [31, 15],
      [38, 17],
      [79, 17],
      [80, 18],
      [105, 17],
      [122, 20],
      [143, 20],
    ];
    for (const [pc, line] of [...expected, ...expected.toReversed()]) {
      expect(lines.at(SUM, pc)).toEqual({ file: "/project/sum.c", line });
    }
    expect(lines.at(HALF, 21).line).toBe(11);
    expect([lines.at(SUM, 144), lines.at(SUM, -1), lines.at(2, 0)]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test("finds the statements of a line", () => {
    for (const file of ["sum.c", "./sum.c", "project\\sum.c", "/project/sum.c"]) {
      expect(lines.placesOf(file, 18)).toEqual([{ fid: SUM, pc: 80 }]);
    }
    expect(lines.placesOf("sum.c", 17).map(({ pc }) => pc)).toEqual([38, 105]);
    expect([lines.placesOf("um.c", 18), lines.placesOf("sum.c", 22)]).toEqual([[], []]);
  });

  test("moves on from blank lines, dropped functions and local declarations", () => {
    expect(lines.placesOf("sum.c", 16)).toEqual(lines.placesOf("sum.c", 17));
    expect(lines.placesOf("sum.c", 7)).toEqual([{ fid: HALF, pc: 3 }]);
  });

  test("counts a cut line table as absent, and needs no other section whole", () => {
    const cut = (payload) => payload.subarray(0, -9);
    expect(readSourceLines(withSection(bytes, ".debug_line", cut))).toBeUndefined();
    expect(readSourceLines(withSection(bytes, ".debug_info", cut)).at(SUM, 80).line).toBe(18);
  });

  test("survives damage", () => {
    const names = module.custom.map(({ name }) => name).filter((name) => name.startsWith(".debug_"));
    const value = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x80, 0xff));
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat(999)), value, fc.constantFrom(1, 1, 4, 200)), {
      maxLength: 4,
    });
    const property = fc.property(
      fc.constantFrom(".debug_line", ".debug_info", ...names),
      edits,
      (name, changes) => {
        const damage = (payload) =>
          changes.reduce(
            (result, [at, byte, count]) =>
              result.fill(byte, at % result.length, (at % result.length) + count),
            payload,
          );
        const damaged = readSourceLines(withSection(bytes, name, damage));
        for (const { fid, pc } of damaged?.placesOf("sum.c", 15) ?? []) {
          expect(damaged.at(fid, pc).line).toBeGreaterThanOrEqual(15);
        }
        damaged?.functions();
      },
    );
    fc.assert(property, { seed: version, numRuns: 2000 });
  });
});

test("a module without debug information has no lines", () => {
  expect(readSourceLines(readModule(new Sections().toBytes()))).toBeUndefined();
});

test.each([
  [["/work", "./src", "../lib/a.c"], "/work/lib/a.c"],
  [["/work", "/usr/include", "stdio.h"], "/usr/include/stdio.h"],
  [["/work", "C:\\src", "a.c"], "C:/src/a.c"],
  [["", "../..", "a.c"], "../../a.c"],
  [["webpack:///", "a.ts"], "webpack:///a.ts"],
])("joins %j", (pieces, path) => {
  expect(joinPath(...pieces)).toBe(path);
});
