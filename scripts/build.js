// Builds dist/: the parsers from grammar/, whamm_core from src/runtime/, and the TypeScript.
import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import peggy from "peggy";
import { bundleCommandLine } from "./bundle-cli.js";
import { bundleHooks } from "./bundle-hooks.js";
import { bundlePage } from "./bundle-page.js";
import { bundleThreads } from "./bundle-threads.js";
import { splitBinaryen } from "./split-binaryen.js";

function generateParser(source, allowedStartRules) {
  const text = readFileSync(source, "utf8");
  return peggy.generate([{ source, text }], { allowedStartRules, format: "es", output: "source" });
}

/** As a module and not a file, so that the library reads none. */
async function compileCore() {
  const { default: asc } = await import("assemblyscript/asc");
  let wasm;
  const flags = "-O3 --noAssert --runtime stub --memoryBase 1280 --use abort= --outFile core.wasm";
  const { error, stderr } = await asc.main(["src/runtime/index.ts", ...flags.split(" ")], {
    writeFile: (_, contents) => void (wasm = contents),
  });
  if (error) throw new Error(`whamm_core does not compile:\n${stderr}`);
  return `export default "${Buffer.from(wasm).toString("base64")}";\n`;
}

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function generate(path, folders, make) {
  const sources = folders.flatMap((folder) => readdirSync(folder).map((file) => join(folder, file)));
  const inputs = [...sources, "scripts/build.js", "package-lock.json"];
  if (inputs.some((input) => changedAt(input) >= changedAt(path))) writeFileSync(path, await make());
}

mkdirSync("dist/generated", { recursive: true });
await generate("dist/generated/parser.js", ["grammar"], () =>
  generateParser("grammar/whamm.peggy", ["Script", "LoneExpression"]),
);
await generate("dist/generated/c-parser.js", ["grammar"], () => generateParser("grammar/c-expression.peggy"));
await generate("dist/generated/core.js", ["src/runtime", "src/state"], compileCore);
await generate("dist/generated/binaryen/index.js", ["scripts"], () =>
  splitBinaryen("dist/generated/binaryen"),
);
writeFileSync("dist/generated/page.js", await bundlePage());

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const incremental = ["--incremental", "--tsBuildInfoFile", "dist/.tsbuildinfo"];
if (spawnSync(process.execPath, [tsc, ...incremental], { stdio: "inherit" }).status !== 0) process.exit(1);
await bundleHooks();
await bundleThreads();
await bundleCommandLine();
chmodSync("dist/cli/main.js", 0o755);
