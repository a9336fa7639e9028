// Cargo and Go start a test binary for WASI through a runner. Under `exec` they find ours, in the PATH.
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import type { Environment } from "./environment.js";
import { isProgram } from "./launcher.js";
import { HOOK_VARIABLE, SESSION_VARIABLE } from "./mailbox-files.js";

const CARGO_RUNNER = "whamm-cargo-runner";
/** By the file's name. Go looks for its own by that name. */
const TOOLCHAINS = { [CARGO_RUNNER]: "cargo", go_wasip1_wasm_exec: "go" };
const CARGO_VARIABLES = ["WASIP1", "WASIP2"].map((target) => `CARGO_TARGET_WASM32_${target}_RUNNER`);
const FOLDER = "whamm-runners";

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

/** The runner's own Node gets no hook. */
export function writeRunners(session: string, runner: string): void {
  mkdirSync(join(session, FOLDER));
  for (const [name, toolchain] of Object.entries(TOOLCHAINS)) {
    const words = [process.execPath, runner, toolchain, session].map(quoted).join(" ");
    const script = `#!/bin/sh\nunset NODE_OPTIONS ${SESSION_VARIABLE} ${HOOK_VARIABLE}\nexec ${words} "$@"\n`;
    writeFileSync(join(session, FOLDER, name), script, { mode: 0o700 });
  }
}

/** A runner that the user names in one of Cargo's variables stays. */
export function addRunners(environment: Environment, session: string): void {
  if (process.platform === "win32" || !environment.PATH || session.includes(delimiter)) return;
  // The temporary folder may forbid programs.
  if (!isProgram(join(session, FOLDER, CARGO_RUNNER))) return;
  environment.PATH = join(session, FOLDER) + delimiter + environment.PATH;
  for (const name of CARGO_VARIABLES) environment[name] ??= CARGO_RUNNER;
}

export const isRunnerFolder = (folder: string): boolean =>
  basename(folder) === FOLDER && basename(dirname(folder)).startsWith("whamm-");

export function removeRunners(environment: Environment): void {
  for (const name of CARGO_VARIABLES) if (environment[name] === CARGO_RUNNER) delete environment[name];
}
