// What recording and replay cost. docs/performance.md explains it.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { COMMAND } from "./monitors.js";
import { median, timesInTurn } from "./rounds.js";

const ROUNDS = 9;
const WORKLOADS = [
  "sqlite-queries.cjs",
  "sqlite-inserts.cjs 50000",
  "sqlite-inserts.cjs 250000",
  "resvg.cjs",
];
const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));

/** The time of the whole process, and what it printed. */
function node(...args) {
  const began = performance.now();
  const output = execFileSync(process.execPath, args, { stdio: "pipe", maxBuffer: 2 ** 30 });
  return { ms: performance.now() - began, output };
}

function show(name, rounds, time, ratios, file) {
  const figures = Object.entries(ratios).map(
    ([label, ratio]) => `${label} ${median(rounds.map(ratio)).toFixed(2)}x`,
  );
  const size = `${(statSync(file).size / 1000).toFixed(0)} kB`;
  console.log(
    `${name.padEnd(26)}${median(rounds.map(time)).toFixed(0).padStart(6)} ms  ${[...figures, size].join(", ")}`,
  );
}

for (const path of process.argv.slice(2)) {
  const file = join(folder, "run.wrec");
  const rounds = await timesInTurn(ROUNDS, {
    plain: () => node(COMMAND, "run", path).ms,
    recorded: () => node(COMMAND, "run", path, "--record", file).ms,
    replayed: () => node(COMMAND, "run", file).ms,
  });
  const ratios = {
    recording: ({ recorded, plain }) => recorded / plain,
    replay: ({ replayed, plain }) => replayed / plain,
  };
  show(basename(path), rounds, ({ plain }) => plain, ratios, file);
}

/** Gives the time of the work, and leaves one recording in `runs`. */
function record(runs, program) {
  rmSync(runs, { recursive: true, force: true });
  return Number(node(COMMAND, "exec", "--record", runs, "--", process.execPath, ...program).output);
}

const recordingIn = (runs) => join(runs, readdirSync(runs).at(0));

for (const workload of WORKLOADS) {
  const [name, ...args] = workload.split(" ");
  const program = [fileURLToPath(new URL(`workloads/${name}`, import.meta.url)), ...args];
  const [runs, idleRuns] = [join(folder, "runs"), join(folder, "idle")];
  record(idleRuns, [...program, "--idle"]);
  const rounds = await timesInTurn(ROUNDS, {
    recorded: () => record(runs, program),
    plain: () => node(...program),
    replayed: () => node(COMMAND, "run", recordingIn(runs)).ms,
    idle: () => node(COMMAND, "run", recordingIn(idleRuns)).ms,
  });
  const work = ({ plain }) => Number(plain.output);
  const ratios = {
    recording: (round) => round.recorded / work(round),
    replay: (round) => (round.replayed - round.idle) / work(round),
    "as whole processes": ({ replayed, plain }) => replayed / plain.ms,
  };
  show(workload, rounds, work, ratios, recordingIn(runs));
}
rmSync(folder, { recursive: true });
