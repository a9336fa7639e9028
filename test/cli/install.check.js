// The package, installed as its users install it. Both ways start from the last commit.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { scratchFolder } from "../report/consumers/scratch.js";
import { COUNT_HELLOS, HELLO_TWICE } from "./programs.js";
import { NODES, ROOT } from "./whamm.js";

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

const LIBRARY_USER = `import { instrument } from "whamm-ts";
import { readReport } from "whamm-ts/host";
const script = "report var n: u32; wasm:opcode:nop:before { n++; }";
const { wasm } = await instrument({ app: '(module (func (export "f") nop nop))', script });
const { instance } = await WebAssembly.instantiate(wasm);
instance.exports.f();
console.log(readReport(instance)[0].value);`;

/** Packing builds, so a clone spares the dist/ that other checks are using. */
function tarball() {
  const folder = scratchFolder();
  run(folder, "git", "clone", ROOT, ".");
  run(folder, "npm", "ci", "--include=dev", "--ignore-scripts");
  return join(folder, run(folder, "npm", "pack", "--silent").trim().split("\n").at(-1));
}

it.each([
  ["a tarball", tarball],
  ["a git URL", () => `git+${pathToFileURL(join(ROOT, "."))}`],
])("does the main job when installed from %s", (_, source) => {
  const cwd = scratchFolder();
  const files = {
    "package.json": "{}",
    "app.wat": HELLO_TWICE,
    "s.mm": COUNT_HELLOS,
    "use.mjs": LIBRARY_USER,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  run(cwd, "npm", "install", "--no-audit", "--no-fund", source());

  const whamm = join(cwd, "node_modules/.bin/whamm");
  run(cwd, whamm, "s.mm", "app.wat");
  for (const [, node] of NODES) {
    const reportOf = (...args) => spawnSync(node, [whamm, "run", ...args], { cwd, encoding: "utf8" });
    expect(reportOf("output.wasm")).toMatchObject({
      status: 0,
      stdout: "hello\nhello\n",
      stderr: "hellos  2\n",
    });
    expect(reportOf("-p", "icount", "app.wat").stderr).toMatch(/^instructions +\d+\n$/);
  }
  expect(run(cwd, process.execPath, "use.mjs")).toBe("2\n");
});
