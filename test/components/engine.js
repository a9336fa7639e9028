// Runs a component as any engine would: with a WASI of its own, and no knowledge of probes.
import { instantiatorOf } from "../../src/run/component/program.js";
import { transpile } from "../../src/run/component/transpile.js";

class Exit extends Error {}

/** Gives the exports, and what is printed. `run()` gives a command's status. */
export async function instantiate(bytes) {
  const printed = { out: "", err: "" };
  class OutputStream {
    constructor(name) {
      this.name = name;
    }
    blockingWriteAndFlush(contents) {
      printed[this.name] += Buffer.from(contents);
    }
  }
  let ticks = 0n;
  const imports = {
    "wasi:io/error": { Error },
    "wasi:io/streams": { OutputStream },
    "wasi:cli/stdout": { getStdout: () => new OutputStream("out") },
    "wasi:cli/stderr": { getStderr: () => new OutputStream("err") },
    "wasi:clocks/monotonic-clock": { now: () => (ticks += 1000n) },
    "wasi:clocks/wall-clock": { now: () => ({ seconds: 7n, nanoseconds: 8 }) },
    "wasi:random/random": { getRandomU64: () => 4n },
    "wasi:cli/exit": {
      exit({ tag }) {
        printed.status = Number(tag === "err");
        throw new Exit();
      },
    },
  };
  const instantiate = await instantiatorOf(await transpile({ label: "the component", bytes }));
  const create = () =>
    instantiate(imports, (core, given) => new WebAssembly.Instance(new WebAssembly.Module(core), given));
  const exports = create();
  function run() {
    try {
      exports.run.run();
      return 0;
    } catch (thrown) {
      if (printed.status === undefined && !("payload" in thrown)) throw thrown;
      return printed.status ?? 1;
    }
  }
  return { exports, printed, run, create };
}
