// Runs a script on a module without WASI, and shows what the host can see of it.
import { readEnding } from "../../../src/host/index.js";
import { load } from "../../harness.js";

const IDLE = '(module (memory (export "memory") 1) (func $main (export "run")))';

export async function start(script, app = IDLE, options = {}) {
  const program = await load(script, app, options);
  const { rows, instance } = program;
  return {
    ...program,
    /** Script-level values by name. A map is a list of its entries. */
    values: () =>
      Object.fromEntries(
        rows()
          .filter(({ fid }) => fid === undefined)
          .map(({ name, value }) => [name, value instanceof Map ? [...value] : value]),
      ),
    /** The values of a per-site variable, in the order of the sites. */
    sites: (name) => rows().flatMap((row) => (row.name === name ? [row.value] : [])),
    ending: () => readEnding(instance),
  };
}

/** What the statements print when they run in a probe, after the script-level `declarations`. */
export async function printed(statements, declarations = "") {
  const { exports, output } = await start(`${declarations} wasm:func:entry { ${statements} }`);
  exports.run();
  return output();
}
