// Instruments a small module and runs it on the real engine.
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { WASI } from "node:wasi";
import { readReport, takeOutput } from "../src/host/index.js";
import { instrument } from "../src/index.js";

process.removeAllListeners("warning");

function view(instance, result) {
  return {
    ...result,
    instance,
    exports: instance.exports,
    rows: () => readReport(instance),
    /** The value of a script-level report variable. */
    value: (name) => readReport(instance).find((row) => row.name === name && row.fid === undefined)?.value,
    /** What probes have printed and no WASI has taken. */
    output: () => takeOutput(instance),
  };
}

/** For a module that is no WASI command. `options` are those of `instrument`, and `imports`. */
export async function load(script, app, { imports = {}, ...options } = {}) {
  const result = await instrument({ script, app, ...options });
  const instantiate = (bytes, given) => new WebAssembly.Instance(new WebAssembly.Module(bytes), given);
  const sides = Object.entries(result.sides).map(([name, bytes]) => [name, instantiate(bytes).exports]);
  return view(
    instantiate(result.wasm, Object.assign(Object.create(imports), Object.fromEntries(sides))),
    result,
  );
}

/** The program may have closed it. */
function closeUnlessClosed(fd) {
  try {
    closeSync(fd);
  } catch (error) {
    if (error.code !== "EBADF") throw error;
  }
}

/** Runs `_start`, else `main`, under WASI. `error` is what it threw, if anything. */
export function runWasi(wasm, { imports = {}, ...wasiOptions } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "whamm-test-"));
  const [stdout, stderr] = ["out", "err"].map((name) => openSync(join(folder, name), "w"));
  try {
    const wasi = new WASI({ version: "preview1", stdout, stderr, ...wasiOptions });
    const instance = new WebAssembly.Instance(new WebAssembly.Module(wasm), {
      ...wasi.getImportObject(),
      ...imports,
    });
    const { _start, main, memory = new WebAssembly.Memory({ initial: 0 }) } = instance.exports;
    let status, error;
    try {
      status = wasi.start({ exports: { _start: _start ?? main, memory } });
    } catch (thrown) {
      error = thrown;
    }
    const [out, err] = ["out", "err"].map((name) => readFileSync(join(folder, name), "utf8"));
    return { instance, out, err, status, error };
  } finally {
    [stdout, stderr].forEach(closeUnlessClosed);
    rmSync(folder, { recursive: true });
  }
}

/** Instruments a WASI command and runs it. `wasiOptions` are those of Node's WASI, and `imports`. */
export async function runCommand(script, app, options = {}, wasiOptions = {}) {
  const result = await instrument({ script, app, ...options });
  const run = runWasi(result.wasm, wasiOptions);
  return { ...view(run.instance, result), ...run };
}

/** The error with which `instrument` rejects. */
export function refusal(script, app, options = {}) {
  return instrument({ script, app, ...options }).then(
    () => Promise.reject(new Error("the input was accepted")),
    (error) => (error.name === "WhammError" ? error : Promise.reject(error)),
  );
}
