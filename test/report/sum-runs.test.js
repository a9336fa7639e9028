import fc from "fast-check";
import { expect, test } from "vitest";
import { renderReport } from "../../src/index.js";
import { parseSavedReport } from "../../src/report/json.js";
import { sumRuns } from "../../src/report/sum-runs.js";
import { load } from "../harness.js";
import { readTracefile } from "./consumers/tracefile.js";
import { map, ON_BLOCK, site, variable } from "./samples.js";

const render = ({ rows, modules }, format) => renderReport(rows, modules, { format, limit: 0 });
const saved = (run) => parseSavedReport(render(run, "json"), "saved.json");

/** Three builds of one file. Two have one name, and each numbers the functions in its own way. */
const BUILDS = ["a.wasm", "a.wasm", "b.wasm"].map((file, at) => ({
  file,
  build: `${at}`.repeat(16),
  functions: ["f", "g"].map((name, which) => ({
    name,
    file: "shared.c",
    line: 10 * which + 1,
    symbols: [[name, name]],
    copies: [[(at + which) % 2]],
  })),
}));

const SCRIPTS = {
  counts: ({ functions }, label, [first, second]) =>
    functions.map(({ file, line, copies: [[fid]] }, which) =>
      site("count", "u64", BigInt(which ? second : first), fid, 1, {
        probe: `${label}_wasm:block:entry`,
        file,
        line,
      }),
    ),
  totals: (_, __, [first, second]) => [
    variable("n", "u32", first),
    variable("last", "(str,max<u32>)", [`text ${first}`, second]),
    { ...variable("sizes", "hist", map(1n << BigInt(first), 1n)), sum: 1n << BigInt(first) },
  ],
  other: (_, __, [, second]) => [variable("n", "u32", second)],
};

const runs = fc
  .record({
    builds: fc.shuffledSubarray(BUILDS, { minLength: 1 }),
    scripts: fc.shuffledSubarray(Object.keys(SCRIPTS), { minLength: 1 }),
    numbers: fc.tuple(fc.nat(9), fc.nat(9)),
  })
  .map(({ builds, scripts, numbers }) => {
    const modules = builds.map((each) => ({
      ...each,
      name: builds.length > 1 ? `${each.file}#${each.build.slice(0, 8)}` : undefined,
    }));
    const rows = modules.flatMap((module) =>
      scripts.flatMap((script, label) =>
        SCRIPTS[script](module, label, numbers).map((row) => ({ ...row, script, module: module.name })),
      ),
    );
    return saved({ rows, modules });
  });

/** Without the order of the rows and the numbers of their probes, which follow the first run that has them. */
const figures = (sum) =>
  render(sum, "json")
    .replace(/"\d+_wasm/g, '"wasm')
    .split(/,?\n/)
    .sort();

test("a sum depends neither on the order of the runs nor on their grouping", () => {
  const cases = fc
    .array(runs, { minLength: 2, maxLength: 6 })
    .chain((all) =>
      fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length }), fc.nat(all.length - 2)),
    );
  fc.assert(
    fc.property(cases, ([all, shuffled, cut]) => {
      const sum = sumRuns(all);
      for (const format of ["json", "table"])
        expect(render(sumRuns(shuffled), format)).toBe(render(sum, format));
      const halves = [shuffled.slice(0, cut + 1), shuffled.slice(cut + 1)];
      expect(figures(sumRuns(halves.map((half) => saved(sumRuns(half)))))).toEqual(figures(sum));

      const counts = all.flatMap(({ rows }) => rows.filter(({ name }) => name === "count"));
      const onLine = (line) => counts.reduce((n, row) => n + (row.line === line ? Number(row.value) : 0), 0);
      if (counts.length === 0) return;
      const lcov = render(sum, "lcov");
      expect(lcov.match(/^(SF|FN):.*/gm)).toEqual(["SF:shared.c", "FN:1,f", "FN:11,g"]);
      expect(readTracefile(lcov)["shared.c"].functions).toEqual({ f: onLine(1), g: onLine(11) });
    }),
    { seed: 22, numRuns: 150 },
  );
});

test("rows of different scripts stay apart, and a script's layout does not matter", async () => {
  const runOf = async (script) => {
    const app = await load(script, '(module (func (export "f") nop))');
    app.exports.f();
    return { rows: app.rows(), modules: [] };
  };
  const scripts = [
    "report var n: u32; wasm:func:entry { n++; }",
    "report var n: u32; // Calls.\nwasm:func:entry {\n  n++;\n}",
    "report var n: u32; wasm:func:entry { n += 10; }",
  ];
  const { rows } = sumRuns(await Promise.all(scripts.map(runOf)));
  expect(rows.map(({ value }) => value).sort((left, right) => left - right)).toEqual([2, 10]);
});

test("a variable that another script's namesake renames is summed with itself", async () => {
  const runOf = async (...amounts) => {
    const script = amounts.map((n) => ({
      name: "a.mm",
      text: `report var n: u32; wasm:func:entry { n += ${n}; }`,
    }));
    const app = await load(script, '(module (func (export "f")))');
    app.exports.f();
    return saved({ rows: app.rows(), modules: [] });
  };
  const table = render(sumRuns([await runOf(1, 10), await runOf(10, 1), await runOf(10)]), "table");
  expect(
    table
      .replace(/script \w+/g, "script")
      .split("\n")
      .sort(),
  ).toEqual(["", "n (script)   2", "n (script)  30"]);
});

test("rows of an earlier release join the only script that has them, and their longest call is not summed", () => {
  const longest = (type, value, more) =>
    site("longest_ns", type, value, 0, 0, { probe: "2_wasm:export:exit", ...more });
  const old = { rows: [longest("u64", 5n)], modules: [] };
  const recent = { rows: [longest("max<u64>", 7n, { script: "s" })], modules: [] };
  expect(sumRuns([old, old])).toMatchObject({ rows: [{ value: 5n }], warnings: [] });
  const { rows, warnings } = sumRuns([old, recent]);
  expect(rows).toEqual(recent.rows);
  expect(warnings[0].message).toContain("matched by name: longest_ns");
});

test("a function stands once although two builds start or name it differently", () => {
  const runOf = (build, places, hash) => ({
    rows: places.map(([, line], fid) => site("n", "u32", 1, fid, 1, { ...ON_BLOCK, file: "a.h", line })),
    modules: [
      {
        build,
        sources: [["a.h", hash]],
        functions: places.map(([name, line], fid) => ({
          name,
          file: "a.h",
          line,
          symbols: [],
          copies: [[fid]],
        })),
      },
    ],
  });
  const first = runOf("1".repeat(16), Object.entries({ "max<int>": 1, f: 5 }), "x");
  const sum = sumRuns([first, runOf("2".repeat(16), Object.entries({ max: 1, f: 6 }), "y")]);
  expect(readTracefile(render(sum, "lcov"))["a.h"].functions).toEqual({ max: 2, f: 2 });
  expect(sum.warnings[0].message).toMatch(/different texts.*a\.h/);
});

test("no count is lost among keys that look alike", async () => {
  const calls = ["0", "0", "-0", "nan", "-nan"].map((value) => `(call $f (f64.const ${value}))`).join(" ");
  const app = await load(
    `report var one: map<f64, u32>; report var pair: map<(f32, u8), u32>;
    wasm:opcode:call(arg0: f64):before { one[arg0]++; pair[(arg0 as f32, 1)]++; }`,
    `(module (func $f (param f64)) (func (export "go") ${calls}))`,
  );
  app.exports.go();
  const run = saved({ rows: app.rows(), modules: [] });
  expect(sumRuns([run, run]).rows.map(({ value }) => value)).toEqual([
    map(0, 6, NaN, 4),
    map([0, 1], 6, [NaN, 1], 4),
  ]);
  const asACoreWritesIt =
    '{"version":1,"rows":[{"name":"m","type":"map<f64,u8>","value":[{"key":-0.0,"value":1},{"key":0,"value":2}]}]}';
  expect(parseSavedReport(asACoreWritesIt, "log").rows[0].value).toEqual(map(0, 3));
});

test("a histogram keeps the sum of its samples until it is cleared, and its series share their bounds", async () => {
  const app = await load(
    `report var all: hist; report var last: hist;
    wasm:opcode:call(arg0: i32):before { all.add(arg0); last.clear(); last.add(arg0); report var own: hist; own.add(arg0); }`,
    '(module (func $f (param i32)) (func (export "go") (call $f (i32.const -3)) (call $f (i32.const 5))))',
  );
  app.exports.go();
  const run = saved({ rows: app.rows(), modules: [] });
  const text = render(sumRuns([run, run]), "prometheus").replace(/fid=.*before",?/g, "");
  const lines = (name) => text.match(new RegExp(`(?<=^whamm_${name}).*`, "gm")).join(" ");
  expect(["all_sum", "last_sum", "own_sum"].map(lines)).toEqual([" 4", " 10", "{} -6 {} 10"]);
  expect(lines("own_bucket").replace(/le=|["{]/g, "")).toBe(
    "-1} 2 0} 2 1} 2 3} 2 7} 2 +Inf} 2 -1} 0 0} 0 1} 0 3} 0 7} 2 +Inf} 2",
  );
});
