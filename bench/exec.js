// What `whamm exec` adds to a short run of sql.js, once the cache is warm. docs/performance.md explains it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { COMMAND } from "./monitors.js";
import { measureProcess } from "./process.js";
import { median, timesInTurn } from "./rounds.js";

const ROUNDS = 41;
/** Node 20 cannot load an instrumented module by itself, for its second memory. */
const LOADS_BY_HAND = parseInt(process.versions.node) > 20;
const REPORTS = { imports: "report.txt", icount: "report.txt", profile: "report.html" };
const APP = fileURLToPath(new URL("workloads/sqlite-start.cjs", import.meta.url));
const MODULE = fileURLToPath(import.meta.resolve("sql.js/dist/sql-wasm.wasm"));
const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
process.env.WHAMM_CACHE_DIR = folder;
// Node 20 reads these at every start, which would triple the bare time and flatter the ratios.
delete process.env.NODE_EXTRA_CA_CERTS;

const node =
  (...args) =>
  async () =>
    (await measureProcess(process.execPath, args)).seconds;

for (const [probe, report] of Object.entries(REPORTS)) {
  const instrumented = join(folder, `${probe}.wasm`);
  await node(COMMAND, "-p", probe, MODULE, "-o", instrumented)();
  const exec = node(
    COMMAND,
    "exec",
    "-p",
    probe,
    "--report",
    join(folder, report),
    "--",
    process.execPath,
    APP,
  );
  await exec();
  const rounds = await timesInTurn(ROUNDS, {
    bare: node("-e", "0"),
    plain: node(APP),
    ...(LOADS_BY_HAND && { byHand: node(APP, instrumented) }),
    exec,
  });
  const starts = (from, to) =>
    median(rounds.map((round) => (round[to] - round[from]) / round.bare)).toFixed(1);
  const milliseconds = (name) => (1000 * median(rounds.map((round) => round[name]))).toFixed(0);
  const total = `${starts("plain", "exec")} bare starts of ${milliseconds("bare")} ms to ${milliseconds("plain")} ms`;
  const parts = `: ${starts("plain", "byHand")} for the probes, ${starts("byHand", "exec")} for exec`;
  console.log(`-p ${probe.padEnd(8)} adds ${total}${LOADS_BY_HAND ? parts : ""}`);
}
rmSync(folder, { recursive: true });
