// Times variants of one program in this process. The argument and the results are JSON.
import { readFileSync, writeFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { WASI } from "node:wasi";
import { Breakpoints } from "../dist/debug/breakpoints.js";
import { DebugBuild } from "../dist/debug/code/build.js";
import { Run, TO_THE_END } from "../dist/debug/run.js";
import { engineSupports } from "../dist/wasm/engine.js";
import { scanModule } from "../dist/wasm/input.js";
import { lowerMemories } from "../dist/wasm/single-memory.js";
import { REPORT_HEADER } from "./report-text.js";
import { bestTimes } from "./rounds.js";
import { stopwatch } from "./stopwatch.js";

/** The programs keep the standard streams. */
const RESULTS_DESCRIPTOR = 3;

// Only code from the optimising compiler is timed; the first round pays for compiling it.
setFlagsFromString("--no-liftoff");

function compile({ file, preloads = {}, outputFile, isDebugger }) {
  const bytes = readFileSync(file);
  if (isDebugger) return { debugBuild: new DebugBuild(scanModule(bytes, file)) };
  const { main, sides } = engineSupports("multi-memory")
    ? { main: bytes, sides: [] }
    : lowerMemories(bytes, 1);
  const others = [
    ...Object.entries(preloads).map(([name, path]) => [name, readFileSync(path)]),
    ...sides.map((side) => [side.name, side.bytes]),
  ];
  return {
    outputFile,
    main: new WebAssembly.Module(main),
    others: others.map(([name, each]) => [name, new WebAssembly.Module(each)]),
  };
}

/** Each module gets a WASI of its own, since WASI knows one memory. Standard output goes to `write`. */
function instantiate(module, imports, write) {
  const wasi = new WASI({ version: "preview1", env: { TO_CONSOLE: "true" } });
  const fd_write = (descriptor, list, count, written) => {
    const words = new Uint32Array(memory.buffer, list, 2 * count);
    let total = 0;
    for (let at = 0; at < 2 * count; total += words[at + 1], at += 2) {
      if (descriptor === 1) write(Buffer.from(memory.buffer, words[at], words[at + 1]).toString("latin1"));
    }
    new DataView(memory.buffer).setUint32(written, total, true);
    return 0;
  };
  const { exports } = new WebAssembly.Instance(module, {
    ...imports,
    wasi_snapshot_preview1: { ...wasi.wasiImport, fd_write },
  });
  const memory = exports.memory ?? new WebAssembly.Memory({ initial: 0 });
  return { exports, start: (entry) => wasi.start({ exports: { memory, _start: entry } }) };
}

const REPORT_REACHED = Symbol("the report is next");

/** As `whamm debug` runs it, with no breakpoint. */
function runInDebugger(debugBuild) {
  const debugRun = new Run(debugBuild, new Breakpoints(), {});
  const elapsed = stopwatch();
  debugRun.proceed(TO_THE_END);
  return { ms: elapsed() };
}

function run({ main, others, debugBuild }, wantsReport) {
  if (debugBuild) return runInDebugger(debugBuild);
  const pieces = [];
  let [elapsed, ended] = [];
  const write = (text) => {
    if (!ended && text.includes(REPORT_HEADER)) ended = elapsed();
    if (ended && !wantsReport) throw REPORT_REACHED;
    pieces.push(text);
  };
  const imports = {};
  for (const [name, module] of others) {
    const { exports, start } = instantiate(module, imports, write);
    start(() => {});
    imports[name] = exports;
  }
  const { exports, start } = instantiate(main, imports, write);
  elapsed = stopwatch();
  try {
    start(exports._start ?? exports.main);
  } catch (thrown) {
    if (thrown !== REPORT_REACHED) throw thrown;
  }
  return { ms: ended ?? elapsed(), output: pieces.join("") };
}

const results = await bestTimes(JSON.parse(process.argv[2]).map(compile), run);
writeFileSync(RESULTS_DESCRIPTOR, JSON.stringify(results));
