// Measures monitors side by side: the original, our output and a baseline. docs/performance.md explains it.
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { onNode, onWasmtime } from "./engines.js";
import { keeping } from "./kept.js";
import { MONITORS } from "./monitors.js";
import { reportsAgree } from "./report-text.js";
import { ourTool, whammTool } from "./tools.js";

const USAGE = `usage: npm run bench -- FOLDER|PROGRAM.wasm... [options]
  --whamm CHECKOUT   a checkout of whamm v1.0.0 with a release build; without it the baseline is -O0
  --keep FOLDER      keep whamm's output there, and reuse it
  --no-baseline      measure our output alone
  --single-memory    build our output as for Node 20
  --fast-counts      build our output with that option
  --monitors A,B     of ${[...MONITORS.keys()].join(", ")}
                     heap runs on programs of its own, which need ziglang and Rust
  --engine COMMAND   a node or a wasmtime; may be repeated (default: this Node, and wasmtime)`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    whamm: { type: "string" },
    keep: { type: "string" },
    "no-baseline": { type: "boolean" },
    "single-memory": { type: "boolean" },
    "fast-counts": { type: "boolean" },
    monitors: { type: "string", default: [...MONITORS.keys()].join() },
    engine: { type: "string", multiple: true, default: [process.execPath, "wasmtime"] },
  },
});
const monitorNames = values.monitors.split(",");
if (positionals.length === 0 || !monitorNames.every((name) => MONITORS.has(name))) {
  console.error(USAGE);
  process.exit(2);
}

const programsIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".wasm"))
    .map((name) => join(folder, name));
const programs = positionals.flatMap((path) => (statSync(path).isDirectory() ? programsIn(path) : [path]));
// With nothing to compare it with, a report would only be in the way.
const ours = ourTool(
  "ours",
  ...(values["no-baseline"] ? ["--no-report"] : []),
  ...["single-memory", "fast-counts"].filter((name) => values[name]).map((name) => `--${name}`),
);
const peer = () => (values.keep ? keeping(whammTool(values.whamm), values.keep) : whammTool(values.whamm));
const baselines = values["no-baseline"] ? [] : [values.whamm ? peer() : ourTool("-O0", "-O0")];

const isWasmtime = (engine) => basename(engine).startsWith("wasmtime");

/** The debugger with no breakpoint, which runs on Node alone and has no report. */
function measureDebugger(program) {
  const ratios = values.engine
    .filter((engine) => !isWasmtime(engine))
    .map((engine) => {
      const [original, debugged] = onNode(engine, [{ file: program }, { file: program, isDebugger: true }]);
      return [`${basename(engine)} ours`, debugged.ms / original.ms];
    });
  return { row: Object.fromEntries(ratios), agrees: true };
}

/** One row of figures, and whether all the reports agree. */
async function measure(program, monitor, folder) {
  if (monitor.isDebugger) return measureDebugger(program);
  const tools = [ours, ...(monitor.shared ? baselines : [])];
  const built = [];
  for (const tool of tools)
    built.push(await tool.instrument(program, monitor, join(folder, `variant-${tool.name}.wasm`)));
  const row = {};
  let agrees = true;
  for (const engine of values.engine) {
    const run = isWasmtime(engine) ? onWasmtime : onNode;
    const [original, ...results] = await run(engine, [{ file: program }, ...built], folder);
    for (const [at, { ms, compileMs }] of results.entries()) {
      row[`${basename(engine)} ${tools[at].name}`] = ms / original.ms;
      if (compileMs) row[`compile ${tools[at].name}`] = compileMs / original.compileMs;
    }
    // Engines pass different arguments to a program, so reports are compared on each engine by itself.
    const [own, ...others] = built.map(({ outputFile }) => readFileSync(outputFile, "latin1"));
    agrees &&= others.every((other) => reportsAgree(own, other, Boolean(values.whamm)));
  }
  for (const [figure, column] of [
    ["size", "size"],
    ["seconds", "s"],
    ["megabytes", "MB"],
  ]) {
    built.forEach((variant, at) => (row[`${column} ${tools[at].name}`] = variant[figure]));
  }
  return { row, agrees };
}

const geometricMean = (numbers) =>
  Math.exp(numbers.reduce((sum, each) => sum + Math.log(each), 0) / numbers.length);
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
const rounded = (row) => mapValues(row, (figure) => Number(figure.toPrecision(3)));

const summary = {};
for (const name of monitorNames) {
  const [rows, differing] = [[], []];
  for (const program of MONITORS.get(name).ownPrograms?.() ?? programs) {
    const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
    const { row, agrees } = await measure(program, MONITORS.get(name), folder).finally(() =>
      rmSync(folder, { recursive: true }),
    );
    console.error(name, basename(program), JSON.stringify(rounded(row)), agrees ? "" : "REPORTS DIFFER");
    rows.push(row);
    if (!agrees) differing.push(basename(program));
  }
  const means = mapValues(rows[0], (_, column) => geometricMean(rows.map((row) => row[column])));
  summary[name] = {
    ...rounded(means),
    ...(MONITORS.get(name).shared &&
      baselines.length > 0 && { reports: differing.length > 0 ? `differ: ${differing.join(" ")}` : "agree" }),
  };
  if (differing.length > 0) process.exitCode = 1;
}
console.log(
  `Geometric means over ${programs.length} programs: run time, Wasmtime's compile time and size over the original's, then the cost of instrumenting.`,
);
console.table(summary);
