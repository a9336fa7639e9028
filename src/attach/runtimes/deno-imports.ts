// Deno instantiates an imported `.wasm` file without going through the hook, in a script that bears the file's name.
// When that script reads the exports, it is given those of a second, instrumented instance.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { messageOf } from "../../diagnostics/diagnostic.js";
import { Sections } from "../../wasm/sections.js";
import { callersOutside } from "../hook/call-stack.js";
import { importsOf } from "../hook/natives.js";
import { onFirstExports } from "./first-exports.js";
import { Deno } from "./runtime.js";

const WASM_SCRIPT = /^(?:file:\/\/)?(.*\.wasm):\d+:\d+$/;

function instantiateAgain(place: string): object {
  const path = Deno.build.os === "windows" ? place.replace(/^\//, "") : place;
  if (/^\w{2,}:/.test(path)) throw new Error("it is not a local file");
  if (Deno.permissions.querySync({ name: "read", path }).state !== "granted")
    throw new Error("the program may not read it");
  const bytes = readFileSync(path);
  const module = new WebAssembly.Module(bytes);
  const specifiers = importsOf(module).map((each) => each.module);
  if (specifiers.length > 0 && new Sections(bytes).reader("start"))
    throw new Error("its start function would call its imports twice");
  const require = createRequire(path);
  return new WebAssembly.Instance(module, Object.fromEntries(specifiers.map((each) => [each, require(each)])))
    .exports;
}

/** `hookFile` is the name by which the hook's own frames are known in a stack trace. */
export function hookWasmImports(hookFile: string, onLoss: (reason: string) => void): void {
  onFirstExports(() => {
    const [reader] = callersOutside(hookFile, 12);
    const place = WASM_SCRIPT.exec(reader ?? "")?.[1];
    try {
      return place === undefined ? undefined : instantiateAgain(place);
    } catch (error) {
      return onLoss(`Deno has imported ${place}, which runs without probes: ${messageOf(error)}`);
    }
  });
}
