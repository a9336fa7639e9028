// Valid modules from Binaryen's generator, and what they do when their exports are called.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { readModule, typeOfFunction } from "../../../src/wasm/module.js";
import { scratchFolder } from "../../report/consumers/scratch.js";
import { randomOf } from "./seeds.js";

const WASM_OPT = createRequire(import.meta.url).resolve("binaryen/bin/wasm-opt");
const BASIC = "sign-ext nontrapping-float-to-int bulk-memory multivalue";
const FEATURES = [
  `${BASIC} simd tail-call reference-types gc exception-handling`,
  `${BASIC} simd tail-call reference-types`,
  `${BASIC} tail-call reference-types gc exception-handling memory64 multimemory extended-const`,
  `${BASIC} reference-types exception-handling threads`,
  "sign-ext",
];
/** The later ones leave values on the stack across statements, as compilers do. */
const STYLES = ["", "--generate-stack-ir --optimize-stack-ir --optimize-level=3", "-O1"];

export function randomModule(seed, size = 12_000) {
  const random = randomOf(seed);
  const folder = scratchFolder();
  const [input, output] = ["noise", "module.wasm"].map((name) => join(folder, name));
  writeFileSync(
    input,
    Uint8Array.from({ length: size }, () => random(256)),
  );
  const features = FEATURES[seed % FEATURES.length].split(" ").map((name) => `--enable-${name}`);
  // Engines refuse both kinds of exceptions in one module, and may vary the bits of a NaN.
  const passes = `--translate-to-exnref --denan ${STYLES[seed % STYLES.length]}`.trim().split(" ");
  execFileSync(process.execPath, [WASM_OPT, input, "-ttf", ...features, ...passes, "-o", output], {
    stdio: "pipe",
  });
  return readFileSync(output);
}

const textOf = (value) =>
  Array.isArray(value) ? value.map(textOf).join() : Object(value) === value ? typeof value : String(value);
const sampleOf = ({ kind, nullable }, at) => (nullable ? null : kind === "i64" ? BigInt(at) : at);

function importsFor(module, log) {
  const tag = new WebAssembly.Tag({ parameters: ["i32"] });
  const imports = {};
  const offer = (kind, make) =>
    module.imported[kind].forEach(({ module: from, name }, index) => {
      (imports[from] ??= {})[name] = make(name, index);
    });
  offer("tag", (name) => (name === "jstag" ? WebAssembly.JSTag : tag));
  offer("global", (_, index) => sampleOf(module.globals[index].type, index));
  offer("function", (name, fid) => (...args) => {
    log.push(`${name}(${textOf(args)})`);
    if (name === "throw") throw new WebAssembly.Exception(tag, [1]);
    return typeOfFunction(module, fid).results.map(sampleOf)[0];
  });
  return imports;
}

/**
 * Calls each function that `app` exports, in `wasm`. The log has all that the host can see.
 * `afterCall` gets the instance, and whether the call trapped.
 */
export function observe(app, wasm, afterCall = () => {}) {
  const module = readModule(app);
  const log = [];
  let instance;
  try {
    instance = new WebAssembly.Instance(new WebAssembly.Module(wasm), importsFor(module, log));
  } catch (error) {
    if (error instanceof WebAssembly.CompileError || error instanceof WebAssembly.LinkError) throw error;
    return [...log, "the start function failed"];
  }
  for (const { name, index } of module.exports.filter(({ kind }) => kind === "function")) {
    let trapped = false;
    try {
      const result = instance.exports[name](...typeOfFunction(module, index).params.map(sampleOf));
      log.push(`${name} gives ${textOf(result)}`);
    } catch (error) {
      trapped = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
      log.push(`${name} ${trapped ? "traps" : "throws"}`);
    }
    afterCall(instance, trapped);
  }
  for (const { name } of module.exports.filter(({ kind }) => kind === "memory"))
    log.push(createHash("sha1").update(new Uint8Array(instance.exports[name].buffer)).digest("hex"));
  return log;
}
