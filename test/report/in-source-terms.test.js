import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { Profile } from "pprof-format";
import { describe, expect, test } from "vitest";
import { reportToJson } from "../../src/host/index.js";
import { renderReport } from "../../src/index.js";
import { parseSavedReport } from "../../src/report/json.js";
import { selectFiles } from "../../src/report/source-paths.js";
import { load } from "../harness.js";
import { mapped } from "../symbols/mapped.js";
import { readTracefile } from "./consumers/tracefile.js";
import { ON_BLOCK, site } from "./samples.js";

const SUM = readFileSync(new URL("../symbols/lines/sum-dwarf5.wasm", import.meta.url));

async function run(probes, app, call, options = {}) {
  const program = await load(undefined, app, { probes, ...options });
  call(program.exports);
  const render = (format, more) =>
    renderReport(program.rows(), [{ bytes: app, ...options }], { format, ...more });
  return { ...program, render };
}

describe("coverage", () => {
  test("has branches, and functions at their declarations, the dropped one too", async () => {
    const { render } = await run(["hotness", "branches"], SUM, ({ sum }) => sum(3));
    expect(readTracefile(render("lcov"), "/project")["sum.c"]).toMatchObject({
      starts: { dropped_by_the_linker: 6, half: 10, sum: 14 },
      functions: { dropped_by_the_linker: 0, half: 3, sum: 1 },
      lines: { 6: 0, 7: 0, 11: 3, 17: 4, 18: 3, 20: 1 },
      branches: { 17: [1, 3] },
    });
  });

  test("shows what was missed, from a saved report as from the module", async () => {
    const { render } = await run(["coverage", "branches"], SUM, ({ sum }) => sum(0));
    const table = render("table", { folder: "/project" });
    expect(table.split("\n\n").slice(0, 2).join("\n")).toMatchInlineSnapshot(`
      "coverage by file
        file        lines    branches   functions  missed lines  partial branches
        sum.c  4/9  44.4%  1/2  50.0%  1/3  33.3%  6-11,18       17
      functions that never ran
        function               source
        dropped_by_the_linker  sum.c:6   dropped by the linker
        half                   sum.c:10"
    `);
    const { rows, modules } = parseSavedReport(render("json"), "saved");
    expect(renderReport(rows, modules, { folder: "/project" })).toBe(table);
  });

  test("takes the slots of a switch that lead to one place as one way", async () => {
    const { bytes, map } = mapped(
      '(func (export "pick") (param i32) block block block local.get 0 br_table 0 1 0 2 end end end)',
    );
    const pickEach = ({ pick }) => [0, 2, 2, 9].forEach((slot) => pick(slot));
    const { render } = await run(["branches"], bytes, pickEach, { sourceMap: JSON.stringify(map) });
    expect(readTracefile(render("lcov"))["app.c"].branches).toEqual({ 5: [3, 0, 1] });
  });

  test("counts a function as entered where only an inlined copy ran", () => {
    const at = (fid, pc, line, count) =>
      site("count", "u32", count, fid, pc, { ...ON_BLOCK, file: "a.c", line });
    const functions = [
      { name: "triple", file: "a.c", line: 1, symbols: [], copies: [[0], [1, 5, 9]] },
      { name: "used", file: "a.c", line: 4, symbols: [], copies: [[1]] },
    ];
    const rows = [at(0, 1, 2, 0), at(1, 1, 5, 7), at(1, 5, 2, 7)];
    const { functions: counts } = readTracefile(renderReport(rows, [{ functions }], { format: "lcov" }))[
      "a.c"
    ];
    expect(counts).toEqual({ triple: 7, used: 7 });
  });

  test("puts the files of the folder first, with a total of their own", () => {
    const files = ["/lib/a.c", "/project/node_modules/b.c", "/project/y.c", "/project/z.c"];
    const rows = files.map((file, fid) =>
      site("covered", "bool", fid > 2, fid, 1, { ...ON_BLOCK, file, line: 1 }),
    );
    const [own, , others] = renderReport(rows, [], { folder: "/project" }).trim().split("\n\n");
    const firstCells = (section) =>
      section
        .split("\n")
        .slice(2)
        .map((row) => row.trim().split(/ +/, 2).join(" "));
    expect(firstCells(own)).toEqual(["all 1/2", "y.c 0/1", "z.c 1/1"]);
    expect(firstCells(others)).toEqual(["all 0/2", "/lib/a.c 0/1", "/project/node_modules/b.c 0/1"]);
  });
});

describe("--sources", () => {
  const FILES = ["/app/src/a.c", "/app/src/deep/b.h", "/app/main.c", "/libc/src/stdio.c"];

  test.each([
    [["."], [0, 1, 2]],
    [["src"], [0, 1]],
    [
      ["src/*.c", "main.c"],
      [0, 2],
    ],
    [["**/*.{h,hpp}"], [1]],
    [["/libc"], [3]],
    [["stdio.c"], [3]],
  ])("%j", (globs, kept) => {
    expect([...selectFiles(globs, FILES, "/app")]).toEqual(kept.map((at) => FILES[at]));
  });

  test("refuses to keep nothing", () => {
    expect(() => selectFiles(["scr"], FILES, "/app")).toThrow("no source file matches `scr`");
  });
});

describe("profiles", () => {
  test("structure weighs nothing, and time goes by the cost of the entry and of each instruction", async () => {
    const { bytes } = mapped(`(func (export "divide") (result i32)
      block block nop end end i32.const 6 i32.const 3 i32.div_u i32.const 1 i32.add)`);
    const { value } = await run(["icount", "time"], bytes, ({ divide }) => divide());
    const { value: work } = await run(["profile"], bytes, ({ divide }) => divide());
    expect([value("instructions"), [...work("instructions")], [...value("estimated_time")]]).toEqual([
      11n,
      [[["divide"], 5n]],
      [[["divide"], 20n + 20n + 1n]],
    ]);
  });

  test("pprof has each stack, with files and lines", async () => {
    const { render, value } = await run(["profile"], SUM, ({ sum }) => sum(3));
    const profile = Profile.decode(gunzipSync(render("pprof")));
    const text = (index) => profile.stringTable.strings[index];
    const frameOf = (id) => {
      const [{ functionId, line }] = profile.location.find((each) => each.id === id).line;
      const { name, filename } = profile.function.find((each) => each.id === functionId);
      return `${text(name)} ${text(filename)}:${line}`;
    };
    const [ofSum, ofHalf] = [...value("instructions").values()].map(Number);
    expect(profile.sample.map((sample) => [sample.locationId.map(frameOf), sample.value])).toEqual([
      [["sum /project/sum.c:14"], [ofSum]],
      [["half /project/sum.c:10", "sum /project/sum.c:14"], [ofHalf]],
    ]);
  });
});

test("a function without a name goes by its export in every table", async () => {
  const { bytes } = mapped('(func (export "work") i32.const 1 if end)');
  const { render } = await run(["hotness", "calls", "branches", "time"], bytes, ({ work }) => work());
  expect(render("table")).toMatch(/work/);
  expect(render("table")).not.toMatch(/#0/);
});

test("a host's rows become JSON that reads back, with their build", async () => {
  const { rows } = await run(["hotness"], SUM, ({ sum }) => sum(3));
  const saved = parseSavedReport(reportToJson(rows(), { build: "0123456789abcdef" }), "saved");
  expect([saved.rows, saved.modules[0].build]).toEqual([rows(), "0123456789abcdef"]);
});
