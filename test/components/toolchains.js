// Builds components as users do, for the checks. It needs `jco`, `ziglang` from PyPI, and Rust's wasm32-wasip2.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { componentEmbed, componentNew, parse, print } from "@bytecodealliance/jco-transpile/wasm-tools";
import { Reader } from "../../src/wasm/reader.js";
import { Writer } from "../../src/wasm/writer.js";
import { buildProgram } from "../programs/build.js";

const program = (name) => fileURLToPath(new URL(`programs/${name}`, import.meta.url));
const FREESTANDING = "--target=wasm32-freestanding -g -O0 -fno-sanitize=undefined -nostdlib -Wl,--no-entry";

/** The WIT of WASI comes with jco. */
function wasiWit() {
  const command = realpathSync(execFileSync("which", ["jco"], { encoding: "utf8" }).trim());
  return join(command.replace(/(@bytecodealliance\/jco)\/.*/, "$1"), "lib/wit/builtin/0.2.12");
}

const COMPONENT_SECTION = 4;

/** Text does not keep the width of numbers, on which the offsets in DWARF depend. */
function withOriginals(composition, parts) {
  const reader = new Reader(composition, 8);
  const out = new Writer().bytes(composition.subarray(0, 8));
  while (!reader.done) {
    const [id, payload] = [reader.byte(), reader.sized()];
    out.byte(id).sized(id === COMPONENT_SECTION ? parts.shift() : payload);
  }
  return out.finish();
}

/** As `wac plug` does it: the client's other imports pass through. */
async function plug(client, library) {
  const [inner, plugged] = await Promise.all([client, library].map(print));
  const declarations = inner
    .slice("(component".length, inner.indexOf("\n  (core module"))
    .replace(/\n {2}\(import "demo:math\/math".*/, "");
  const imports = [...declarations.matchAll(/\(import ("[^"]+") \(instance (\S+)/g)];
  const passed = imports.map(([, name, instance]) => `(with ${name} (instance ${instance}))`).join(" ");
  const composition = await parse(`
    (component ${declarations}
      ${plugged.replace("(component", "(component $library")}
      ${inner.replace("(component", "(component $client")}
      (instance $library (instantiate $library))
      (instance $client
        (instantiate $client ${passed} (with "demo:math/math" (instance $library "demo:math/math"))))
      (export "wasi:cli/run@0.2.12" (instance $client "wasi:cli/run@0.2.12")))`);
  return withOriginals(composition, [library, client]);
}

/** A host for the instrumented library, whose `count()` calls `fibonacci(11)` and gives the report. */
export async function withReader(library) {
  const memory = `(memory (core memory $heap "memory"))`;
  return parse(`
    (component
      ${await print(library)}
      (instance $library (instantiate 0))
      (component $reader
        (import "fibonacci" (func $fibonacci (param "n" u32) (result u32)))
        (import "read" (func $read (result string)))
        (core module $heap
          (memory (export "memory") 1)
          (func (export "realloc") (param i32 i32 i32 i32) (result i32) (i32.const 8)))
        (core instance $heap (instantiate $heap))
        (core func $fibonacci (canon lower (func $fibonacci)))
        (core func $read (canon lower (func $read) ${memory} (realloc (core func $heap "realloc"))))
        (core module $count
          (import "" "fibonacci" (func $fibonacci (param i32) (result i32)))
          (import "" "read" (func $read (param i32)))
          (func (export "count") (result i32)
            (drop (call $fibonacci (i32.const 11))) (call $read (i32.const 0)) (i32.const 0)))
        (core instance $count
          (instantiate $count (with "" (instance (export "fibonacci" (func $fibonacci)) (export "read" (func $read))))))
        (func (export "count") (result string) (canon lift (core func $count "count") ${memory})))
      (instance $reader
        (instantiate $reader
          (with "fibonacci" (func $library "demo:math/math" "fibonacci"))
          (with "read" (func $library "whamm:probes/report@1.0.0" "read-report"))))
      (export "count" (func $reader "count")))`);
}

/** Writes NAME.wasm into the folder for each component, and NAME.core.wasm for the module that it is made from. */
export async function buildComponents(cwd) {
  const run = (command, ...args) => execFileSync(command, args, { cwd, stdio: "pipe" });
  mkdirSync(join(cwd, "wit"), { recursive: true });
  cpSync(program("worlds.wit"), join(cwd, "wit/worlds.wit"));
  cpSync(wasiWit(), join(cwd, "wit/deps"), { recursive: true });

  cpSync(buildProgram("tour.c"), join(cwd, "tour.core.wasm"));
  run("jco", "new", "tour.core.wasm", "--wasi-command", "-o", "tour.wasm");
  const guests = {
    direct: ["direct.c"],
    library: ["library.c"],
    service: ["service.c"],
    client: ["direct.c", "-DCLIENT"],
  };
  for (const [name, [source, ...flags]] of Object.entries(guests)) {
    const core = `${name}.core.wasm`;
    run("python3", "-m", "ziglang", "cc", ...FREESTANDING.split(" "), ...flags, program(source), "-o", core);
    const binary = readFileSync(join(cwd, core));
    const embedded = await componentEmbed({ binary, witPath: join(cwd, "wit"), world: name });
    writeFileSync(join(cwd, `${name}.wasm`), await componentNew(embedded));
  }
  for (const name of ["words", "chance"])
    run(
      "rustc",
      "--edition=2021",
      "--target=wasm32-wasip2",
      "-g",
      program(`${name}.rs`),
      "-o",
      `${name}.wasm`,
    );
  const parts = ["client.wasm", "library.wasm"].map((name) => readFileSync(join(cwd, name)));
  writeFileSync(join(cwd, "composed.wasm"), await plug(...parts));
}
