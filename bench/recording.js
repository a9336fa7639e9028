// What recording and replay cost. docs/performance.md explains it.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { COMMAND } from "./monitors.js";

const ROUNDS = 5;
const WORKLOADS = ["sqlite-queries.cjs", "sqlite-inserts.cjs", "resvg.cjs"];
const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));

/** The time of the whole process, and what it printed. */
function node(...args) {
  const began = performance.now();
  const output = execFileSync(process.execPath, args, { stdio: "pipe", maxBuffer: 2 ** 30 });
  return { ms: performance.now() - began, output };
}

function bestOf(variants) {
  const best = variants.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++)
    variants.forEach((variant, at) => (best[at] = Math.min(best[at], variant())));
  return best;
}

function show(name, ms, recordingRatio, replayRatio, file) {
  const ratios = `recording ${recordingRatio.toFixed(2)}x, replay ${replayRatio.toFixed(2)}x`;
  console.log(
    `${name.padEnd(20)}${ms.toFixed(0).padStart(6)} ms  ${ratios}, ${(statSync(file).size / 1000).toFixed(0)} kB`,
  );
}

for (const path of process.argv.slice(2)) {
  const file = join(folder, "run.wrec");
  const [plain, recorded, replayed] = bestOf([
    () => node(COMMAND, "run", path).ms,
    () => node(COMMAND, "run", path, "--record", file).ms,
    () => node(COMMAND, "run", file).ms,
  ]);
  show(basename(path), plain, recorded / plain, replayed / plain, file);
}

for (const name of WORKLOADS) {
  const program = fileURLToPath(new URL(`workloads/${name}`, import.meta.url));
  const runs = join(folder, name);
  const recording = () => join(runs, readdirSync(runs).at(0));
  const [work, recorded, whole, replayed] = bestOf([
    () => Number(node(program).output),
    () => Number(node(COMMAND, "exec", "--record", runs, "--", process.execPath, program).output),
    () => node(program).ms,
    () => node(COMMAND, "run", recording()).ms,
  ]);
  show(name, work, recorded / work, replayed / whole, recording());
}
rmSync(folder, { recursive: true });
