// Measures the tool itself on one large module. docs/performance.md explains it.
import { readFileSync } from "node:fs";
import { instrument } from "../dist/index.js";
import { readBinary } from "../dist/ir/module.js";
import { formatReport } from "../dist/report/formats.js";
import { scanModule } from "../dist/wasm/input.js";
import { COMMAND } from "./monitors.js";
import { measureProcess } from "./process.js";

const [path] = process.argv.slice(2);
if (!path) {
  console.error("usage: npm run bench:tool -- PROGRAM.wasm");
  process.exit(2);
}
const app = readFileSync(path);
const { features } = scanModule(app, path);
const counterAt = (rule) => `wasm:opcode:${rule} { report var hits: u64; hits++; }`;
const EVERYWHERE = counterAt("*:before");

/** The best of several interleaved rounds, in seconds. */
async function bestOf(rounds, actions) {
  const best = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, action] of Object.entries(actions)) {
      const began = performance.now();
      await action();
      best[name] = Math.min(best[name] ?? Infinity, (performance.now() - began) / 1000);
    }
  }
  return best;
}

function show(title, times) {
  const [base] = Object.values(times);
  console.log(title);
  for (const [name, seconds] of Object.entries(times))
    console.log(`  ${name.padEnd(34)}${seconds.toFixed(3)} s  ${(seconds / base).toFixed(2)}x`);
}

function readAndWrite() {
  const module = readBinary(app, features);
  module.emitBinary();
  module.dispose();
}

show(
  "Instrumenting, in one process",
  await bestOf(3, {
    "Binaryen's bare read and write": readAndWrite,
    "a counter at each call": () => instrument({ app, script: counterAt("call:before") }),
    "a counter at each instruction": () => instrument({ app, script: EVERYWHERE }),
  }),
);

const { wasm, siteCount } = await instrument({ app, script: EVERYWHERE });
console.log(`Size with ${siteCount} counters: ${(wasm.length / app.length).toFixed(2)}x`);

console.log("Ten times the sites, as commands");
for (const script of [counterAt("*:before / fid % 10 == 0 /"), EVERYWHERE]) {
  const { seconds, megabytes } = await measureProcess(process.execPath, [
    COMMAND,
    "instr",
    "-e",
    script,
    "--app",
    path,
    "-o",
    "/dev/null",
  ]);
  console.log(`  ${script}: ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`);
}

const command = (args, status) => () => measureProcess(process.execPath, args, { status });
show(
  "Starting",
  await bestOf(15, {
    "node -e 0": command(["-e", "0"]),
    "whamm --help": command([COMMAND, "--help"]),
    "whamm info": command([COMMAND, "info", "--rule", "wasm:opcode:call:before"]),
    "a script error": command([COMMAND, "instr", "-e", "wasm:opcode:call:before { x++; }", "--app", path], 1),
  }),
);

const rowsOf = (length) =>
  Array.from({ length }, (_, at) => ({
    name: "hits",
    type: "u64",
    fid: at >> 8,
    pc: at & 255,
    fname: `f${at >> 8}`,
    probe: "0_wasm:opcode:nop:before",
    value: BigInt((at * 7919) % 1000),
  }));
const [few, many] = [rowsOf(100_000), rowsOf(1_000_000)];
for (const format of ["table", "whamm", "json"]) {
  const print = (rows) => () => [...formatReport(rows, format)];
  show(
    `Printing as ${format}`,
    await bestOf(2, { "100,000 rows": print(few), "1,000,000 rows": print(many) }),
  );
}
