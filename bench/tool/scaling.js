// How the cost grows with the sites, in generated modules.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ModuleEditor } from "../../dist/wasm/editor.js";
import { assemble, bodyOf, funcType } from "../../dist/wasm/emit.js";
import { toBinary } from "../../dist/wasm/input.js";
import { COMMAND } from "../monitors.js";
import { measureProcess } from "../process.js";
import { EVERYWHERE, instrumentFile } from "./instrumenting.js";

const SITES = 60_000;
/** Ten instructions in two runs. */
const PIECE =
  "(if (i32.load (local.get 0)) (then (local.set 0 (i32.add (local.get 0) (i32.const 4))) (nop) (nop)))";
const functionWith = (sites) => `(func (param i32) ${PIECE.repeat(sites / 10)})`;
const SHAPES = {
  "in functions of 200": (sites) => `(module (memory 1) ${functionWith(200).repeat(sites / 200)})`,
  "in one function": (sites) => `(module (memory 1) ${functionWith(sites)})`,
};

/** The least time and memory that the command takes for a module. */
async function costOf(text) {
  const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
  const file = join(folder, "generated.wasm");
  writeFileSync(file, await toBinary(text, "generated"));
  const runs = [await instrumentFile(file, "-e", EVERYWHERE), await instrumentFile(file, "-e", EVERYWHERE)];
  rmSync(folder, { recursive: true });
  return ["seconds", "megabytes"].map((figure) => Math.min(...runs.map((run) => run[figure])));
}

export async function scaling() {
  console.log(`Ten times ${SITES} sites, beyond the cost of an empty function`);
  const fixed = await costOf("(module (func))");
  for (const [name, moduleWith] of Object.entries(SHAPES)) {
    const [few, many] = [await costOf(moduleWith(SITES)), await costOf(moduleWith(10 * SITES))];
    const [time, memory] = fixed.map((base, at) => ((many[at] - base) / (few[at] - base)).toFixed(1));
    console.log(`  ${name.padEnd(34)}time ${time}x, memory ${memory}x`);
  }
}

/** One function of so many bytes, with a branch in each four. */
function branching(bytes) {
  const [editor, branch] = [new ModuleEditor(), assemble("local.get 0; br_if 0")];
  const body = bodyOf((out) => {
    while (out.length < bytes) out.bytes(branch);
  });
  editor.addFunction(editor.type(funcType(["i32"])), body);
  return editor.toBytes();
}

export async function refusing() {
  const folder = mkdtempSync(join(tmpdir(), "whamm-bench-"));
  const [file, output] = ["generated.wasm", "out.wasm"].map((name) => join(folder, name));
  const arithmetic = ["-e", `var x: u64; wasm:opcode:*:before { ${"x = x * x + pc as u64;".repeat(10)} }`];
  const cases = {
    "`branches` on 2 MB": [branching(2e6), "-p", "branches"],
    "`branches` on 7 MB": [branching(7e6), "-p", "branches"],
    [`arithmetic at ${10 * SITES} sites`]: [
      await toBinary(SHAPES["in one function"](10 * SITES), "generated"),
      ...arithmetic,
    ],
  };
  console.log("Refusing a function that grows too large");
  for (const [name, [app, ...script]] of Object.entries(cases)) {
    writeFileSync(file, app);
    const args = [COMMAND, "instr", ...script, "--app", file, "-o", output];
    const { processorSeconds, megabytes } = await measureProcess(process.execPath, args, { status: 1 });
    console.log(
      `  ${name.padEnd(34)}${processorSeconds.toFixed(1)} s in the processor, ${megabytes.toFixed(0)} MB`,
    );
  }
  rmSync(folder, { recursive: true });
}
