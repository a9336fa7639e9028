// A module under a script, whose import `env.h` is a function of the test.
import { instantiate, readReport, takeOutput } from "../../../src/host/index.js";
import { instrument } from "../../../src/index.js";
import { byKey } from "../../probes/built-in.js";

export const STACKS = "report var n: map<stack, u64>; wasm:func:entry { n[stack]++; }";

/** `h` gets the exports. With `watched`, `instantiate` is the host, and else the engine alone. */
export async function host(script, app, { h = () => {}, watched = false, env = {}, ...options } = {}) {
  const { wasm, diagnostics } = await instrument({ script, app, ...options });
  const imports = { env: { h: (...args) => h(loaded.exports, ...args), ...env } };
  const loaded = watched
    ? await instantiate(wasm, { imports })
    : (await WebAssembly.instantiate(wasm, imports)).instance;
  const value = (name) => readReport(loaded).find((row) => row.name === name).value;
  return {
    exports: loaded.exports,
    guard: loaded.guard,
    diagnostics,
    value,
    countsOf: (name) => byKey([...value(name)]),
    output: () => takeOutput(loaded),
  };
}

/** What the call throws, if anything. */
export function attempt(call) {
  try {
    call();
  } catch (thrown) {
    return thrown;
  }
}

export function refuse() {
  throw new Error("refused");
}
