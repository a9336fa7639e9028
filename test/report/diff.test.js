import { expect, test } from "vitest";
import { reportToJson } from "../../src/host/index.js";
import { compare } from "../../src/report/diff/comparison.js";
import { checkGrowth } from "../../src/report/diff/gate.js";
import { diff, DIFF_WRITERS } from "../../src/report/diff/index.js";
import { renderReport } from "../../src/report/render.js";
import { workspace } from "../cli/whamm.js";
import { dataOf } from "./page/reports.js";
import { HOSTILE, map, ON_BLOCK, site, variable } from "./samples.js";

const profile = (...items) => [variable("instructions", "map<stack,u64>", map(...items))];
const OLD = profile(
  ["main"],
  10n,
  ["main", "_ZN3app4sort17h0123456789abcdefE"],
  50n,
  ["main", "tidy.1"],
  40n,
);
const NEW = profile(
  ["main"],
  10n,
  ["main", "app::sort::hfedcba9876543210.llvm.77"],
  80n,
  ["main", "check"],
  20n,
);

const written = (format, old, now) =>
  [...DIFF_WRITERS[format](compare({ rows: old, modules: [] }, { rows: now, modules: [] }), {})].join("");

test("functions match by their source names, the largest change first, new and gone ones too", () => {
  const { totals, functions } = diff(reportToJson(OLD), { rows: NEW });
  expect(totals).toEqual([{ name: "instructions", old: 100, new: 110 }]);
  expect(functions.map((each) => [each.function, each.old, each.new])).toEqual([
    ["tidy", 40, 0],
    ["app::sort", 50, 80],
    ["check", 0, 20],
    ["main", 10, 10],
  ]);
});

test("every kind of number is compared, wherever its sites have moved to", () => {
  const rowsOf = (fid, n) => [
    variable("pair", "(u64,str)", [2n ** 60n + BigInt(n), "text"]),
    variable("opcodes", "map<str,u32>", map("f64.add", n)),
    variable("sizes", "hist", map(1n, BigInt(n), 4n, 1n)),
    ...[1, 2].map((pc) => site("longest", "max<u32>", n * pc, fid, pc, { fname: "f" })),
    ...[1, 2].map((line) =>
      site("covered", "bool", line < n, fid, line, { ...ON_BLOCK, fname: "f", file: "a.c", line }),
    ),
  ];
  const { totals, functions, entries, coverage } = diff(rowsOf(0, 2), [
    ...rowsOf(7, 3),
    variable("late", "u8", 1),
  ]);
  expect(totals.map(Object.values)).toEqual([
    ["pair.0", 2n ** 60n + 2n, 2n ** 60n + 3n],
    ["opcodes", 2, 3],
    ["sizes", 3, 4],
    ["longest", 4, 6],
    ["covered", 1, 2],
    ["late", null, 1],
  ]);
  expect([...functions, ...entries].map(Object.values)).toEqual([
    ["longest", "f", 4, 6],
    ["covered", "f", 1, 2],
    ["opcodes", "f64.add", 2, 3],
  ]);
  expect(coverage[0]).toEqual({ name: "lines", old: [1, 2], new: [2, 2] });
});

test("the namesakes of two scripts are compared apart, in whatever order they ran", () => {
  const both = (...scripts) =>
    scripts.map(([script, value], at) => ({
      ...variable(at ? "n_2" : "n", "u8", value),
      script,
      declaredAs: "n",
    }));
  expect(diff(both(["a", 1], ["b", 10]), both(["b", 20], ["a", 2])).totals.map(Object.values)).toEqual([
    ["n (script a)", 1, 2],
    ["n (script b)", 10, 20],
  ]);
});

test("the gate fails past its limit, and with nothing to compare", () => {
  const verdict = (old, now, percent) =>
    checkGrowth(diff(old, now), percent)
      .map(({ message }) => message)
      .join();
  const [none, one] = [0, 1].map((value) => [variable("n", "u8", value)]);
  expect([verdict(OLD, NEW, 10), verdict(NEW, OLD, 0)]).toEqual(["", ""]);
  expect(verdict(OLD, NEW, 9.9)).toBe("instructions has grown by more than 9.9%, from 100 to 110 (+10.0%)");
  expect(verdict([...OLD, ...none], [...OLD, ...one], 500)).toContain("n has grown");
  expect(verdict(OLD, one, 5)).toContain("no number in common");
  expect(verdict(one, none, 5)).toContain("every total of the new report is 0");
});

test("a name stays text in every format", () => {
  const hostile = profile([`${HOSTILE}</script>`], 1n, ["a|`b` @c"], 2n);
  for (const format of Object.keys(DIFF_WRITERS))
    expect(written(format, OLD, hostile)).not.toMatch(/[\0-\b\v-\x1f\x7f-\x9f\u202e]/);
  expect(written("markdown", OLD, hostile)).toContain("| `` a\\|`b` @c `` | 0 | 2 | 2 | new |\n");
  expect(written("html", OLD, hostile).match(/<\/script>/g)).toHaveLength(2);
});

test("each frame of the page's graphs has its own weight in both builds", () => {
  const weights = dataOf(written("html", OLD, NEW)).profiles.map(({ functions, tree }) =>
    tree.functions
      .map((func, node) => `${functions[func].name} ${tree.weights[node]} ${tree.otherWeights[node]}`)
      .sort(),
  );
  expect(weights).toEqual([
    ["all 0 0", "app::sort 80 50", "check 20 0", "main 10 10", "tidy 0 40"],
    ["all 0 0", "app::sort 50 80", "check 0 20", "main 10 10", "tidy 40 0"],
  ]);
});

test("the command writes its file although the gate fails, and replaces no input", () => {
  const { whamm, read } = workspace({ "old.json": reportToJson(OLD), "new.json": reportToJson(NEW) });
  expect(whamm("diff old.json new.json --fail-over 2% -o change.json").status).toBe(3);
  expect(JSON.parse(read("change.json"))).toEqual(diff(OLD, NEW));
  for (const command of ["diff", "report"])
    expect(whamm(`${command} old.json new.json -o ./new.json`).stderr).toContain("would overwrite the input");
});

test("an allocation is charged to the innermost function of the user's own, or else to the allocator's caller", () => {
  const declared = (name, file, fid) => ({ name, file, line: 1, symbols: [[name, name]], copies: [[fid]] });
  const modules = [{ functions: [declared("load", "package.json", 0), declared("strdup", "/libc/s.c", 1)] }];
  const stacks = [["main", "load", "strdup", "malloc"], ["main", "grow", "_Znwm", "malloc"], ["malloc"]];
  const report = (bytes) => ({
    modules,
    rows: [
      variable("allocations", "u64", 3n),
      variable(
        "bytes_at_peak",
        "map<stack,max<u64>>",
        new Map(stacks.map((stack, at) => [stack, bytes[at]])),
      ),
      variable("instructions", "map<stack,u64>", map(stacks[0], 7n)),
    ],
  });
  expect(diff(report([10n, 20n, 1n]), report([50n, 25n, 1n])).functions.map(Object.values)).toEqual([
    ["bytes_at_peak", "load", 10, 50],
    ["bytes_at_peak", "grow", 20, 25],
    ["bytes_at_peak", "malloc", 1, 1],
    ["instructions", "malloc", 7, 7],
  ]);
  expect(renderReport(report([60n, 30n, 10n]).rows, modules)).toMatch(
    /bytes_at_peak by function\n.*\n +load .* 60 +60\.0%.*\n +grow .* 30 +30\.0%/,
  );
});
