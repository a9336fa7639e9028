import { describe, expect, test } from "vitest";
import { diff, renderReport } from "../../src/index.js";
import { parseSavedReport } from "../../src/report/json.js";
import { withFunctionNames } from "../../src/symbols/names/found-names.js";
import { readSymbolMap } from "../../src/symbols/names/symbol-map.js";
import { assemble } from "../../src/wasm/text.js";
import { load } from "../harness.js";
import { mapped } from "../symbols/mapped.js";
import { MINIFIED, SYMBOLS } from "../symbols/stripped.js";

const debugFile = withFunctionNames(undefined, readSymbolMap(SYMBOLS));

async function run(probes, files = {}, script = undefined) {
  const program = await load(script, MINIFIED, { probes, ...files, imports: { a: { a() {} } } });
  program.exports.d(3);
  return program.rows();
}

const stacks = (rows, module, options) =>
  renderReport(rows, [module], { format: "folded", ...options })
    .trim()
    .split("\n")
    .map((line) => line.replace(/ \d+$/, ""));

function saved(rows, module) {
  const { rows: read, modules } = parseSavedReport(
    renderReport(rows, [module], { format: "json" }),
    "the report",
  );
  return [read, modules[0]];
}

const NAMED = ["step", "step;helper #5", "step;helper #5;helper #6"];
const RAW = ["d", "d;#5", "d;#5;#6"];

describe("a stripped module's profile", () => {
  test("has guesses, which a saved report keeps beside its rows", async () => {
    const rows = await run(["profile"]);
    const guessed = ["d", "d;#5 ~under d", "d;#5 ~under d;#6 ~under d"];
    expect(stacks(rows, { bytes: MINIFIED })).toEqual(guessed);
    const [read, module] = saved(rows, { bytes: MINIFIED });
    expect(stacks(read, module)).toEqual(guessed);
    expect(stacks(read, {})).toEqual(RAW);
  });

  test("says once how to keep names, and not if it has them", async () => {
    const rows = await run(["profile", "hotness"]);
    for (const [given, module] of [[rows, { bytes: MINIFIED }], saved(rows, { bytes: MINIFIED })])
      expect(renderReport(given, [module]).match(/--profiling-funcs/g)).toHaveLength(1);
    expect(renderReport(rows, [{ bytes: MINIFIED, debugFile }])).not.toContain("without names");
  });

  test("can be named afterwards, and be shown with its raw names", async () => {
    expect(stacks(await run(["profile"]), { bytes: MINIFIED, debugFile })).toEqual(NAMED);
    const rows = await run(["profile"], { debugFile });
    for (const [given, module] of [
      [rows, { bytes: MINIFIED, debugFile }],
      saved(rows, { bytes: MINIFIED, debugFile }),
    ]) {
      expect(stacks(given, module)).toEqual(NAMED);
      expect(stacks(given, { ...module, bytes: MINIFIED })).toEqual(NAMED);
      expect(stacks(given, module, { rawNames: true })).toEqual(RAW);
    }
  });

  test("is compared with another build by names, without their indices", async () => {
    const rows = await run(["profile"], { debugFile });
    expect(
      diff(rows, rows)
        .functions.map((each) => each.function)
        .sort(),
    ).toEqual(["helper", "step"]);
  });
});

test("texts get names only where they are functions", async () => {
  const script = 'report var letters: map<str, u32>; wasm:func:entry / fid == 2 / { letters["d"]++; }';
  const [[calls, letters]] = saved(await run(["calls"], {}, script), { bytes: MINIFIED, debugFile });
  expect([...calls.value.keys()]).toContainEqual(["helper #5", "helper #6"]);
  expect([...letters.value.keys()]).toEqual(["d"]);
});

test("sites get their lines afterwards", async () => {
  const { bytes, map } = mapped('(module (func (export "run") (drop (i32.const 1))))');
  const rowsWith = async (files) => {
    const program = await load(undefined, bytes, { probes: ["coverage"], ...files });
    program.exports.run();
    return renderReport(program.rows(), [{ bytes, sourceMap: JSON.stringify(map) }], { format: "lcov" });
  };
  expect(await rowsWith({})).toContain("DA:1,1");
  expect(await rowsWith({})).toBe(await rowsWith({ sourceMap: JSON.stringify(map) }));
});

describe("with source files", () => {
  const declared = (fid, symbol, name, file) => ({
    name,
    file,
    line: 1,
    symbols: [[symbol, name]],
    copies: [[fid]],
  });
  const table = (...functions) => {
    const value = new Map(functions.map(([, symbol], at) => [[symbol], BigInt(at + 1)]));
    const module = {
      functions: functions.map((each) => declared(...each)),
      names: functions.map(([fid, name]) => ({ fid, name })),
    };
    return renderReport([{ name: "work", type: "map<stack,u64>", value }], [module]);
  };

  test("namesakes are told apart by file, and the profile is grouped by file", () => {
    const text = table(
      [1, "helper #1", "helper", "a.c"],
      [2, "helper #2", "helper", "b.c"],
      [3, "main", "main", "b.c"],
    );
    expect(text).toMatch(/helper \(a\.c\) +a\.c:1 +1 /);
    expect(text).toMatch(/work by file\n.*\n +b\.c +5 /);
  });

  test("Rust is grouped by crate", () => {
    const text = table(
      [1, "f", "f", "/x/png-0.17.1/src/a.rs"],
      [2, "g", "g", "/x/png-0.17.1/src/b.rs"],
      [3, "h", "h", "/x/adler-1.0.2/src/lib.rs"],
    );
    expect(text).toMatch(/work by crate\n(.*\n)+ +png +3 /);
  });
});

test("the latency of an export stands under the export's name, not its function's", async () => {
  const bytes = assemble({ name: "app", text: `(module (func $inner (export "add")))` });
  const program = await load(undefined, bytes, { probes: ["latency"] });
  program.exports.add();
  expect(renderReport(program.rows(), [{ bytes }])).toMatch(/function +calls.*\n +add +1 /);
});
