// A project that has real packages installed, and the programs of apps/ that use them.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { ROOT } from "../cli/whamm.js";
import { project } from "./project.js";

const OF_THIS_PROJECT = ["sql.js", "@resvg/resvg-wasm", "esbuild-wasm", "vite", "vitest"];
/** No development dependencies: `npm test` does not need them, and npm takes the second only on a wasm32 machine. */
const OF_THE_CHECKS = { "hash-wasm": "4.13.0", "@node-rs/bcrypt-wasm32-wasi": "1.10.7" };

function installed(name, version) {
  const tools = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "whamm-ts");
  const home = join(tools, `${name.replace("/", "+")}-${version}`);
  if (!existsSync(join(home, "complete"))) {
    const options = ["--prefix", home, "--force", "--ignore-scripts", "--no-audit", "--no-fund"];
    execFileSync("npm", ["install", ...options, `${name}@${version}`], { stdio: "pipe" });
    writeFileSync(join(home, "complete"), "");
  }
  return join(home, "node_modules", name);
}

export function projectWithPackages(files, node) {
  const space = project(files, node);
  cpSync(join(ROOT, "test/attach/apps"), space.path("."), { recursive: true });
  const folders = [
    ...OF_THIS_PROJECT.map((name) => [name, join(ROOT, "node_modules", name)]),
    ...Object.entries(OF_THE_CHECKS).map(([name, version]) => [name, installed(name, version)]),
  ];
  for (const [name, folder] of folders) {
    const link = space.path(`node_modules/${name}`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(folder, link);
  }
  return space;
}
