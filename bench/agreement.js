// How far `-p profile` and `-p time` agree with V8's sampling profiler: node bench/agreement.js [NAME...]
//
// Agreement is the sum, over functions, of the smaller of the two shares of self time.
// Node's own flags, such as --no-wasm-inlining, are passed on.
// QuickJS and Lua need `npm install --no-save quickjs-emscripten wasmoon`.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { displayName } from "../dist/symbols/function-names.js";
import { readModule } from "../dist/wasm/module.js";
import { JOBS, pathOf } from "./agreement-jobs.js";

const [MAIN, JOB] = ["../dist/cli/main.js", "agreement-jobs.js"].map((path) =>
  fileURLToPath(new URL(path, import.meta.url)),
);
/** Counts are alike in each round. Samples need many, so that most are of optimised code. */
const ROUNDS = { counted: 2, sampled: 120 };

const node = (...args) =>
  execFileSync(process.execPath, [...process.execArgv, ...args], { stdio: ["ignore", "ignore", "inherit"] });
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

function sharesOf(weights) {
  const sum = weights.reduce((all, [, weight]) => all + weight, 0);
  const shares = new Map();
  for (const [name, weight] of weights) shares.set(name, (shares.get(name) ?? 0) + weight / sum);
  return shares;
}

/** V8 gives the offset of a function's body as its column. */
function sampled(name, folder) {
  node("--cpu-prof", "--cpu-prof-dir", folder, "--cpu-prof-name", "samples.json", JOB, name, ROUNDS.sampled);
  const module = readModule(readFileSync(pathOf(JOBS[name])));
  const names = new Map(
    module.bodies.map((body, position) => [
      body.byteOffset - module.bytes.byteOffset,
      displayName(module, module.imported.function.length + position),
    ]),
  );
  const { nodes } = readJson(join(folder, "samples.json"));
  const inWasm = nodes.filter(
    ({ callFrame }) => callFrame.url.startsWith("wasm:") && names.has(callFrame.columnNumber),
  );
  return sharesOf(inWasm.map(({ callFrame, hitCount }) => [names.get(callFrame.columnNumber), hitCount]));
}

function counted(name, folder) {
  const report = join(folder, "report.json");
  node(
    MAIN,
    "exec",
    "-p",
    "profile",
    "-p",
    "time",
    "--report",
    report,
    "--",
    process.execPath,
    JOB,
    name,
    ROUNDS.counted,
  );
  const largest = (variable) =>
    readJson(report)
      .rows.filter((row) => row.name === variable)
      .sort((left, right) => right.value.length - left.value.length)[0];
  return ["instructions", "estimated_time"].map((variable) =>
    sharesOf(largest(variable).value.map(({ key, value }) => [key.at(-1), Number(value)])),
  );
}

const percent = (share = 0) => `${Math.round(100 * share)}%`;
const agreement = (ours, theirs) =>
  percent([...ours].reduce((sum, [name, share]) => sum + Math.min(share, theirs.get(name) ?? 0), 0));

const folder = mkdtempSync(join(tmpdir(), "whamm-agreement-"));
try {
  const table = {};
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(JOBS)) {
    const [samples, again, [work, time]] = [
      sampled(name, folder),
      sampled(name, folder),
      counted(name, folder),
    ];
    const [hottest] = [...samples].sort((left, right) => right[1] - left[1])[0];
    table[name] = {
      profile: agreement(work, samples),
      time: agreement(time, samples),
      "V8 again": agreement(again, samples),
      "hottest: V8, profile, time": [samples, work, time]
        .map((shares) => percent(shares.get(hottest)))
        .join(", "),
    };
  }
  console.table(table);
} finally {
  rmSync(folder, { recursive: true });
}
