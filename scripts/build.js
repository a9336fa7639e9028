// Builds dist/: the parser from grammar/, whamm_core from src/runtime/, and the TypeScript.
import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import asc from "assemblyscript/asc";
import peggy from "peggy";
import { bundleCommandLine } from "./bundle-cli.js";

function generateParser() {
  const source = "grammar/whamm.peggy";
  return peggy.generate([{ source, text: readFileSync(source, "utf8") }], {
    allowedStartRules: ["Script", "LoneExpression"],
    format: "es",
    output: "source",
  });
}

/** As a module and not a file, so that the library reads none. */
async function compileCore() {
  let wasm;
  const flags = "-O3 --noAssert --runtime stub --memoryBase 1280 --use abort= --outFile core.wasm";
  const { error, stderr } = await asc.main(["src/runtime/index.ts", ...flags.split(" ")], {
    writeFile: (_, contents) => void (wasm = contents),
  });
  if (error) throw new Error(`whamm_core does not compile:\n${stderr}`);
  return `export default "${Buffer.from(wasm).toString("base64")}";\n`;
}

mkdirSync("dist/generated", { recursive: true });
writeFileSync("dist/generated/parser.js", generateParser());
writeFileSync("dist/generated/core.js", await compileCore());

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
if (spawnSync(process.execPath, [tsc], { stdio: "inherit" }).status !== 0) process.exit(1);
await bundleCommandLine();
chmodSync("dist/cli/main.js", 0o755);
