import fc from "fast-check";
import { expect, it } from "vitest";
import { resetReport } from "../../../src/host/index.js";
import { toBinary } from "../../../src/wasm/input.js";
import { readModule } from "../../../src/wasm/module.js";
import { OP } from "../../../src/wasm/opcodes/index.js";
import { scanCode } from "../../../src/wasm/scan.js";
import { load } from "../../harness.js";
import { crowdedPrograms, monitors, programs, trapMonitors, trappingPrograms } from "./programs.js";

const SETTINGS = { seed: 2026, numRuns: Number(process.env.PROPERTY_RUNS ?? 60) };

const plain = (rows) =>
  rows.map(({ name, fid, pc, probe, value }) => [name, fid, pc, probe?.replace(/^\d+/, ""), value]);

/** The result, and the report each time that the host could look. */
async function observe(script, app, options) {
  const reports = [];
  const run = await load(script, app, {
    ...options,
    imports: { host: { observe: () => reports.push(plain(run.rows())), callBack() {} } },
  });
  const result = run.exports.run();
  reports.push(plain(run.rows()));
  resetReport(run.instance);
  run.exports.run();
  return { result, reports: [...reports, plain(run.rows())] };
}

it("merging changes no value that the host can see", async () => {
  const property = fc.asyncProperty(programs, monitors, async (app, monitor) => {
    expect(await observe(monitor(""), app)).toEqual(await observe(monitor(""), app, { optimize: false }));
  });
  await fc.assert(property, SETTINGS);
});

it("counters in memory and in globals give the same values", async () => {
  const property = fc.asyncProperty(crowdedPrograms, monitors, async (app, monitor) => {
    const script = `${monitor("")} wasm:block:end { report var runs: u64; runs++; }`;
    expect(await observe(script, app)).toEqual(await observe(script, app, { optimize: false }));
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 3 });
});

it("gives no function more than 256 counters in globals, and those to its inner loops", async () => {
  const branches = "(if (local.get 0) (then (nop)))".repeat(1000);
  const app = `(module (func (export "f") (param i32) ${branches} (loop (br_if 0 (i32.const 0)))))`;
  const { wasm } = await load("wasm:opcode:*:before { report var hits: u64; hits++; }", app);
  const functions = scanCode(readModule(wasm), new Set()).map((code) =>
    Array.from({ length: code.length }, (_, index) => code.instruction(index)),
  );
  const globalsSetBy = (instructions) =>
    new Set(instructions.filter(({ opcode }) => opcode === OP["global.set"]).map(({ values }) => values[0]))
      .size;
  expect(Math.max(...functions.map(globalsSetBy))).toBe(256);
  const loop = functions[0].findLastIndex(({ opcode }) => opcode === OP.loop);
  expect(globalsSetBy(functions[0].slice(loop))).toBeGreaterThan(0);
});

it("two monitors disturb neither each other nor the program", async () => {
  const property = fc.asyncProperty(programs, monitors, monitors, async (app, one, other) => {
    const together = await observe(
      [
        { name: "a", text: one("_a") },
        { name: "b", text: other("_b") },
      ],
      app,
    );
    const { instance } = await WebAssembly.instantiate(await toBinary(app, "app"), {
      host: { observe() {}, callBack() {} },
    });
    expect(together.result).toBe(instance.exports.run());
    for (const [monitor, suffix] of [
      [one, "_a"],
      [other, "_b"],
    ]) {
      const own = together.reports.map((rows) => rows.filter(([name]) => name.endsWith(suffix)));
      expect(own).toEqual((await observe(monitor(suffix), app)).reports);
    }
  });
  await fc.assert(property, SETTINGS);
});

it("the straight-line blocks add up to the instructions", async () => {
  const script =
    "report var one: u64; report var other: u64; wasm:opcode:*:before { one++; } wasm:run:start { other += instr_count as u64; }";
  const property = fc.asyncProperty(programs, async (app) => {
    for (const [[, , , , one], [, , , , other]] of (await observe(script, app, { optimize: false })).reports)
      expect(other).toBe(one);
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 20 });
});

function survive(call) {
  try {
    call();
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof WebAssembly.Exception)) throw error;
  }
}

/** The reports of a host that survives traps, in callbacks too, and looks after only some of them. */
async function observeTraps(script, app, options) {
  const reports = [];
  let [turn, isCallingBack] = [0, false];
  const look = () => reports.push(plain(run.rows()));
  const host = {
    observe: () => turn++ % 4 === 0 && look(),
    callBack() {
      if (isCallingBack) return;
      isCallingBack = true;
      survive(run.exports.leaf);
      isCallingBack = false;
    },
  };
  const run = await load(script, app, { ...options, imports: { host } });
  for (let round = 1; round <= 12; round++) {
    survive(round % 3 === 0 ? run.exports.leaf : run.exports.run);
    if (round === 2) reports.push(run.exports.get_total());
    if (round % 4 === 0) look();
    if (round === 5) resetReport(run.instance);
  }
  return reports;
}

it("merging changes no value after a trap", async () => {
  const property = fc.asyncProperty(trappingPrograms, trapMonitors, async (app, monitor) => {
    const script = monitor("");
    expect(await observeTraps(script, app)).toEqual(await observeTraps(script, app, { optimize: false }));
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 2 * SETTINGS.numRuns });
});

it("sums by stack are the same where the probes' memory moves to a side module", async () => {
  const script = `report var total: u64; report var stacks: map<stack, u64>;
    wasm:opcode:*:before { stacks[stack]++; total++; }`;
  const property = fc.asyncProperty(trappingPrograms, async (app) => {
    const moved = await observeTraps(script, app, { singleMemory: true });
    expect(moved).toEqual(await observeTraps(script, app, { optimize: false }));
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 20 });
});

it("fast counts are exact where nothing traps", async () => {
  const property = fc.asyncProperty(programs, monitors, async (app, monitor) => {
    const [script, fast, plain] = [monitor(""), { fastCounts: true }, { optimize: false }];
    expect(await observe(script, app, fast)).toEqual(await observe(script, app, plain));
  });
  await fc.assert(property, { ...SETTINGS, numRuns: SETTINGS.numRuns / 2 });
});

/** The rows of fast counts when `run` has ended, by a trap or not. */
async function rowsAtEnd(script, app, options) {
  const imports = { host: { observe() {}, callBack() {} } };
  const { exports, rows } = await load(script, app, { fastCounts: true, ...options, imports });
  survive(exports.run);
  return rows();
}

const BLOCKS = "wasm:run:start { report var length: u32 = instr_count; }";

it.each([
  ["count", "report var n: i32; n++;"],
  ["flag", "report var n: bool; n = true;"],
])("with fast counts, a trap changes a site's %s only in the block that it cuts short", async (_, body) => {
  const script = `wasm:opcode:*:before { ${body} }`;
  const property = fc.asyncProperty(trappingPrograms, async (app) => {
    const [merged, exact] = [await rowsAtEnd(script, app), await rowsAtEnd(script, app, { optimize: false })];
    const starts = await rowsAtEnd(BLOCKS, app);
    const blockOf = ({ fid, pc }) => starts.findLast((start) => start.fid === fid && start.pc <= pc);
    const errors = merged.map(({ value }, at) => Math.abs(value - exact[at].value));
    expect(Math.max(...errors)).toBeLessThanOrEqual(1);
    expect(new Set(merged.filter((_, at) => errors[at] > 0).map(blockOf)).size).toBeLessThanOrEqual(1);
  });
  await fc.assert(property, SETTINGS);
});

it("with fast counts, a sum lacks the block that was cut short or holds all of it", async () => {
  const script = "report var n: i32; wasm:opcode:*:before { n++; }";
  const bounds = `report var before: i32; report var after: i32;
    wasm:run:start { before = after; after += instr_count as i32; }`;
  const property = fc.asyncProperty(trappingPrograms, async (app) => {
    const [{ value }] = await rowsAtEnd(script, app);
    const allowed = await rowsAtEnd(bounds, app, { optimize: false });
    expect(allowed.map((row) => row.value)).toContain(value);
  });
  await fc.assert(property, SETTINGS);
});

it.each([{}, { optimize: false }])("is exact at a trap with the options %o", async (options) => {
  const app = '(module (func (export "f") (drop (i32.div_u (i32.const 1) (i32.const 0))) (nop)))';
  const { exports, value, wasm } = await load(
    "report var n: u32; wasm:opcode:*:before { n++; }",
    app,
    options,
  );
  expect(exports.f).toThrow(WebAssembly.RuntimeError);
  expect(value("n")).toBe(3);
  expect(readModule(wasm).memories).toEqual([]);
});

it("adds no memory and no import for script-level scalars", async () => {
  const script =
    "report var a: u32; report var b: f64; report var c: i8; wasm:opcode:nop:before { a++; b += 0.5; c--; }";
  const { exports, rows, wasm } = await load(script, '(module (func (export "f") (nop) (nop)))');
  exports.f();
  expect(rows().map(({ value }) => value)).toEqual([2, 1, -2]);
  const { memories, imports } = readModule(wasm);
  expect([memories, imports]).toEqual([[], []]);
});
