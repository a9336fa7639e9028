// A user's project with whamm-ts and the bundlers installed. The bundlers are those beside the `webpack` on the PATH.
import { execFileSync, spawn } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { CACHE, project } from "../attach/project.js";
import { ROOT } from "../cli/whamm.js";

const TOOLS = join(execFileSync("sh", ["-c", "command -v webpack"], { encoding: "utf8" }).trim(), "../..");
const PACKAGE_FILES = [
  ...["package.json", "dist/sql-wasm.js", "dist/sql-wasm.wasm"].map((name) => `sql.js/${name}`),
  ...["package.json", "index.mjs", "index_bg.wasm"].map((name) => `@resvg/resvg-wasm/${name}`),
];

export function bundled(files) {
  const space = project({ "package.json": '{ "type": "module" }', ...files });
  const link = (target, name) => {
    const path = space.path(`node_modules/${name}`);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path);
  };
  link(ROOT, "whamm-ts");
  for (const name of ["vite", "webpack", "rollup", "esbuild", "@rollup"]) link(join(TOOLS, name), name);
  for (const name of PACKAGE_FILES)
    cpSync(join(ROOT, "node_modules", name), space.path(`node_modules/${name}`));

  /** Runs a module's text. `shows` waits until its output has a pattern, and gives the match. */
  function run(text, node = process.execPath) {
    const env = { PATH: process.env.PATH, WHAMM_CACHE_DIR: CACHE, NO_COLOR: "1" };
    const child = spawn(node, ["--input-type=module", "-e", text], { cwd: space.path("."), env });
    let [output, hasEnded] = ["", false];
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (part) => (output += part));
    const ended = new Promise((resolve) =>
      child.on("close", (status) => ((hasEnded = true), resolve({ status, output }))),
    );
    onTestFinished(() => (child.kill(), ended));
    async function shows(pattern) {
      while (!pattern.test(output) && !hasEnded) await new Promise((resolve) => setTimeout(resolve, 10));
      if (!pattern.test(output)) throw new Error(`it ended without ${pattern}: ${output}`);
      return pattern.exec(output)[0];
    }
    return { ended, shows };
  }
  return { ...space, run };
}
