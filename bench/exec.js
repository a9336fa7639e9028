// What `whamm exec` adds to a short run of sql.js, once the cache is warm. docs/performance.md explains it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { COMMAND } from "./monitors.js";
import { measureProcess } from "./process.js";

const ROUNDS = 15;
const APP = fileURLToPath(new URL("../test/attach/apps/sqlite.cjs", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
process.env.WHAMM_CACHE_DIR = folder;
// Node 20 reads these at every start, which would triple the bare time and flatter the ratios.
delete process.env.NODE_EXTRA_CA_CERTS;

const exec = (probe, report) => [
  COMMAND,
  "exec",
  "-p",
  probe,
  "--report",
  join(folder, report),
  "--",
  process.execPath,
  APP,
];
const COMMANDS = {
  "node -e 0": ["-e", "0"],
  "sql.js": [APP],
  "with -p icount": exec("icount", "report.txt"),
  "with -p profile, as HTML": exec("profile", "report.html"),
};

const best = {};
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, args] of Object.entries(COMMANDS))
    best[name] = Math.min(best[name] ?? Infinity, (await measureProcess(process.execPath, args)).seconds);
}
rmSync(folder, { recursive: true });

const [bare, plain] = Object.values(best);
for (const [name, seconds] of Object.entries(best)) {
  const added = name.startsWith("with") ? `  adds ${((seconds - plain) / bare).toFixed(1)} bare starts` : "";
  console.log(`${name.padEnd(28)}${seconds.toFixed(3)} s${added}`);
}
