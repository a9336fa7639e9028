// How the cost grows with the sites, in generated modules.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { instrument } from "../../dist/index.js";
import { toBinary } from "../../dist/wasm/input.js";
import { compare, show } from "../comparison.js";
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

export async function refusing({ rounds }) {
  const script = `var x: u64; wasm:opcode:*:before { ${"x = x * x + pc as u64;".repeat(10)} }`;
  const isTooLarge = (error) => /engines allow/.test(error.message) || Promise.reject(error);
  const actions = {};
  for (const sites of [2 * SITES, 10 * SITES]) {
    const app = await toBinary(SHAPES["in one function"](sites), "generated");
    actions[`${sites} sites`] = () =>
      instrument({ app, script }).then(() => Promise.reject(new Error("the function fits")), isTooLarge);
  }
  show("Refusing a function that grows too large", await compare(rounds, actions));
}
