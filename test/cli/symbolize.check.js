// Needs ziglang.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { withoutCustomSections } from "../../src/wasm/sections.js";
import { buildProgram } from "../programs/build.js";
import { workspace } from "./whamm.js";

const HOST = `const wasi = new (require("node:wasi").WASI)({ version: "preview1", args: ["app", "divide"] });
const module = new WebAssembly.Module(require("node:fs").readFileSync(process.argv[2]));
wasi.start(new WebAssembly.Instance(module, wasi.getImportObject()));`;

test.each([
  ["stripped", "cp app.wasm ran.wasm"],
  ["instrumented", "whamm instr -p hotness -p calls app.wasm -o ran.wasm"],
])("the trace of a %s module gets inlined calls from the debug file", (_, prepare) => {
  const full = buildProgram("mishaps.c", ["-O2"]);
  const space = workspace({ "app.wasm": withoutCustomSections(readFileSync(full)), "host.cjs": `{${HOST}}` });
  const { stdout } = space.shell(
    `${prepare}; "$NODE" host.cjs ran.wasm 2>&1 | whamm symbolize ran.wasm --debug-file ${full}`,
  );
  expect(stdout.replaceAll(/\S*mishaps\.c|:0x\w+/g, "")).toMatch(
    /at divide :7\) \[inlined\]\n +at average :11\) \[wasm-function\[\d+\]\]\n +at main :30\)/,
  );
});
