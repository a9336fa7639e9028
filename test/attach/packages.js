// A project that has real packages installed, and the programs of apps/ that use them.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { ROOT } from "../cli/whamm.js";
import { project } from "./project.js";

const OF_THIS_PROJECT = ["sql.js", "@resvg/resvg-wasm", "esbuild-wasm", "vite", "vitest"];
/** No development dependencies: `npm test` does not need them, and npm takes bcrypt only on a wasm32 machine. */
const OF_THE_CHECKS = {
  "hash-wasm": "4.13.0",
  "@node-rs/bcrypt-wasm32-wasi": "1.10.7",
  // It starts no thread with the latest of these.
  "@emnapi/core": "1.4.3",
  "@emnapi/runtime": "1.4.3",
  "@tybys/wasm-util": "0.10.0",
};

/** Gives the folder that holds them, in the tools' cache. */
function install(versions) {
  const specs = Object.entries(versions).map(([name, version]) => `${name}@${version}`);
  const key = createHash("sha256").update(specs.join()).digest("hex").slice(0, 8);
  const home = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "whamm-ts", `packages-${key}`);
  if (!existsSync(join(home, "complete"))) {
    const options = ["--prefix", home, "--force", "--ignore-scripts", "--no-audit", "--no-fund"];
    execFileSync("npm", ["install", ...options, ...specs], { stdio: "pipe" });
    writeFileSync(join(home, "complete"), "");
  }
  return home;
}

export function projectWithPackages(files, node) {
  const space = project(files, node);
  cpSync(join(ROOT, "test/attach/apps"), space.path("."), { recursive: true });
  const home = install(OF_THE_CHECKS);
  for (const name of [...OF_THIS_PROJECT, ...Object.keys(OF_THE_CHECKS)]) {
    const folder = join(name in OF_THE_CHECKS ? home : ROOT, "node_modules", name);
    const link = space.path(`node_modules/${name}`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(folder, link);
  }
  return space;
}
