// Each engine takes the bytes of a WASI command, and gives what it prints.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "../report/consumers/scratch.js";
import { runWasi } from "../harness.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const ERRNO_BAD_DESCRIPTOR = 8;

/** Gives a function that runs a command in a folder with these files, and gives its output. */
export function shellWith(files) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const run = (command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });
  return Object.assign(run, { path: (name) => join(cwd, name) });
}

export function onNode(wasm, options) {
  const { out, error } = runWasi(wasm, { args: ["app"], ...options });
  if (error) throw error;
  return out;
}

export const onWasmtime = (wasm) => shellWith({ "app.wasm": wasm })("wasmtime", "app.wasm");

/** Takes the paths that `--single-memory` wrote, the module's first. */
export const onWazero = (paths) =>
  execFileSync("go", ["run", ".", ...paths], { cwd: here("wazero"), encoding: "utf8", stdio: "pipe" });

/** Takes the same paths: wasm2c 1.0.32 swaps the two memories of a `memory.copy`. */
export function onWasm2c([main, side]) {
  const run = shellWith({});
  for (const [name, path] of Object.entries({ app: main, whamm_memory_1: side }))
    run("wasm2c", "--no-debug-names", "-n", name, path, "-o", `${name}.c`);
  // The calls that the host does not know find no file.
  const imports = new Set(readFileSync(run.path("app.h"), "utf8").match(/Z_wasi_snapshot_preview1Z_\w+/g));
  const stubs = [...imports].map(
    (name) => `__attribute__((weak)) int ${name}() { return ${ERRNO_BAD_DESCRIPTOR}; }`,
  );
  writeFileSync(run.path("stubs.c"), stubs.join("\n"));
  // gcc takes minutes for the larger programs, and tcc a second.
  const builtins = ["-D__builtin_memcpy=memcpy", "-D__builtin_unreachable=abort"];
  const sources = [here("wasm2c-host.c"), "app.c", "whamm_memory_1.c", "stubs.c"];
  run("tcc", "-w", "-I.", ...builtins, ...sources, "-lwasm-rt-impl", "-lm", "-o", "app");
  return run("./app");
}
