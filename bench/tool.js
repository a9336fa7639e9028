// Measures the tool itself on one large module. docs/performance.md explains it.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { instrument } from "../dist/index.js";
import { readBinary } from "../dist/compiler/ir/module.js";
import { formatReport } from "../dist/report/formats.js";
import { scanModule, toBinary } from "../dist/wasm/input.js";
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

const SITES = 60_000;
/** Ten instructions in two runs. */
const PIECE =
  "(if (i32.load (local.get 0)) (then (local.set 0 (i32.add (local.get 0) (i32.const 4))) (nop) (nop)))";
const functionWith = (sites) => `(func (param i32) ${PIECE.repeat(sites / 10)})`;
const SHAPES = {
  "in functions of 200": (sites) => `(module (memory 1) ${functionWith(200).repeat(sites / 200)})`,
  "in one function": (sites) => `(module (memory 1) ${functionWith(sites)})`,
};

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
  await bestOf(7, {
    "Binaryen's bare read and write": readAndWrite,
    "a counter at each call": () => instrument({ app, script: counterAt("call:before") }),
    "a counter at each instruction": () => instrument({ app, script: EVERYWHERE }),
  }),
);

const { wasm, siteCount } = await instrument({ app, script: EVERYWHERE });
console.log(`Size with ${siteCount} counters: ${(wasm.length / app.length).toFixed(2)}x`);

const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
const asCommand = (file) =>
  measureProcess(process.execPath, [
    COMMAND,
    "instr",
    "-e",
    EVERYWHERE,
    "--app",
    file,
    "-o",
    join(folder, "out.wasm"),
  ]);
const whole = await asCommand(path);
console.log(`As a command: ${whole.seconds.toFixed(1)} s, ${whole.megabytes.toFixed(0)} MB`);

/** The least time and memory that the command takes for a module. */
async function costOf(text) {
  const file = join(folder, "generated.wasm");
  writeFileSync(file, await toBinary(text, "generated"));
  const runs = [await asCommand(file), await asCommand(file)];
  return ["seconds", "megabytes"].map((figure) => Math.min(...runs.map((run) => run[figure])));
}

console.log(`Ten times ${SITES} sites, beyond the cost of an empty function`);
const fixed = await costOf("(module (func))");
for (const [name, moduleWith] of Object.entries(SHAPES)) {
  const [few, many] = [await costOf(moduleWith(SITES)), await costOf(moduleWith(10 * SITES))];
  const [time, memory] = fixed.map((base, at) => ((many[at] - base) / (few[at] - base)).toFixed(1));
  console.log(`  ${name.padEnd(34)}time ${time}x, memory ${memory}x`);
}
rmSync(folder, { recursive: true });

// Node 20 reads these at every start, which would triple the bare time and flatter the ratios.
delete process.env.NODE_EXTRA_CA_CERTS;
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
  const print = (rows) => () => {
    for (const chunk of formatReport(rows, format, { limit: 0 })) Buffer.from(chunk);
  };
  show(
    `Printing as ${format}`,
    await bestOf(2, { "100,000 rows": print(few), "1,000,000 rows": print(many) }),
  );
}
