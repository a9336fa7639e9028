// Runs the built command as a user would.
import { execFileSync, spawn as start, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "../report/consumers/scratch.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = join(ROOT, "dist/cli/main.js");

const majorOf = (node) => parseInt(execFileSync(node, ["-p", "process.versions.node"], { encoding: "utf8" }));

/** `[major version, path]` of the Node that runs the tests and of the one that runs npm, if they differ. */
export const NODES = [
  ...new Map(
    [process.env.npm_node_execpath, process.execPath].filter(Boolean).map((node) => [majorOf(node), node]),
  ),
];

/** A folder with these files, for one test. */
export function workspace(files = {}, node = process.execPath) {
  const cwd = scratchFolder();
  const path = (name) => join(cwd, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  }
  const env = { PATH: process.env.PATH, NODE: node, MAIN, WHAMM_CACHE_DIR: path(".cache") };
  const spawn = (command, args) => {
    const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: "utf8", env });
    return { status, stdout, stderr };
  };
  return {
    path,
    read: (name, encoding = "utf8") => readFileSync(path(name), encoding),
    /** The words of a string are parted at spaces. Those that follow it are taken whole. */
    whamm: (line, ...more) => spawn(node, [MAIN, ...line.split(" ").filter(Boolean), ...more]),
    /** A process that runs on, with its input open. `ended` gives what `whamm` does. */
    start(line, ...more) {
      const child = start(node, [MAIN, ...line.split(" ").filter(Boolean), ...more], { cwd, env });
      const printed = { stdout: "", stderr: "" };
      for (const name of ["stdout", "stderr"]) child[name].on("data", (part) => (printed[name] += part));
      const ended = new Promise((resolve) =>
        child.on("close", (status, signal) => resolve({ status: status ?? signal, ...printed })),
      );
      const prints = (name) =>
        new Promise((resolve) => child[name].once("data", (part) => resolve(String(part))));
      return { child, ended, prints };
    },
    /** A line for `sh`, in which `whamm` is a command. */
    shell: (line) => spawn("sh", ["-c", `whamm() { "$NODE" "$MAIN" "$@"; }; ${line}`]),
  };
}

/** The values of a JSON report, by name. */
export const valuesOf = (json) =>
  Object.fromEntries(JSON.parse(json).rows.map(({ name, value }) => [name, value]));
