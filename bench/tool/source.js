// What probes of the provider `source` cost: at run time, and to instrument a large debug build.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { instrument } from "../../dist/index.js";
import { buildProgram } from "../../test/programs/build.js";
import { compare, show } from "../comparison.js";
import { instrumentFile } from "./instrumenting.js";

const CHAIN = fileURLToPath(new URL("../workloads/chain.c", import.meta.url));
const TURNS = 100_000_000;

/** The probed function does next to nothing, so the probe is as large a share of the time as it can be. */
export async function readingVariables({ rounds }) {
  const app = readFileSync(buildProgram(CHAIN, ["-O2", "-mexec-model=reactor"]));
  async function running(probe) {
    const { wasm } = await instrument({ app, script: `report var sum: u32; ${probe}` });
    const wasi_snapshot_preview1 = new Proxy({}, { get: () => () => 0 });
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm), { wasi_snapshot_preview1 });
    // The engine's optimised code serves only the calls that start after it is ready.
    for (let count = 0; count < 50; count++) exports.walk(TURNS / 100);
    return () => exports.walk(TURNS);
  }
  const actions = {
    "loads written by hand": await running(
      'wasm:func:entry / fname == "visit" / { sum += load_u32(load_u32(param0 + 4) + 4); }',
    ),
    "$p->a->b": await running("source:func:visit:entry { sum += $p->a->b; }"),
  };
  show("Reading through two pointers", await compare(rounds, actions));
}

/** `variable` is `FUNCTION:NAME`, a parameter of a function in a module that has DWARF. */
export async function findingVariables({ path, rounds, variable }) {
  if (!variable) return;
  const [, func, name] = /^(.*):(\w+)$/.exec(variable);
  const instrumenting = (script) => () => instrumentFile(path, "-e", script);
  const actions = {
    "wasm:func:entry on one function": instrumenting(
      `wasm:func:entry / fname == "${func}" / { printf("%v\\n", param0); }`,
    ),
    "one variable of the source": instrumenting(`source:func:"${func}":entry { printf("%v\\n", $${name}); }`),
  };
  show("Instrumenting a debug build", await compare(rounds, actions));
}
