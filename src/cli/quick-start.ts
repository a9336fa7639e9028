// V8 checks all of Binaryen ahead, starts to optimise its largest functions at once, and a process cannot end until it
// has. For a small module that takes longer than all the rest.
import { binaryenStart } from "../compiler/ir/start.js";
import type { Progress } from "../operations/options.js";
import { progressBar } from "./terminal/progress.js";

const SMALL_BYTES = 2 ** 18;
const TIERING = ["wasm-dynamic-tiering", "wasm-tier-up"];

function setFlags(names: readonly string[], isOn: boolean): void {
  const flags = names.map((name) => `--${isOn ? "" : "no-"}${name}`);
  process.getBuiltinModule("node:v8").setFlagsFromString(flags.join(" "));
}

let hasStarted = false;

/** The flags change as late as they can, since V8 refuses all cached code while they differ. */
const startQuickly: typeof binaryenStart.instantiate = (bytes, imports) => {
  hasStarted = true;
  setFlags(TIERING, false);
  setFlags(["wasm-lazy-validation"], true);
  try {
    return { instance: new WebAssembly.Instance(new WebAssembly.Module(bytes), imports) };
  } finally {
    setFlags(["wasm-lazy-validation"], false);
  }
};

/** Leaves V8 only its quick compiler for Wasm, until the function that this returns is called. */
function suspendOptimising(): () => void {
  const { instantiate } = binaryenStart;
  binaryenStart.instantiate = startQuickly;
  if (hasStarted) setFlags(TIERING, false);
  return () => {
    binaryenStart.instantiate = instantiate;
    if (hasStarted) setFlags(TIERING, true);
  };
}

/** For a module that this thread instruments: a quick start if it is small, and a progress bar if it is large. */
export function watchInstrumenting(name: string, size: number): Progress | undefined {
  if (size > SMALL_BYTES) return progressBar(`instrumenting ${name}`, size);
  // Flags that the user gave to Node must stay as they are.
  return process.execArgv.length > 0 ? undefined : { update() {}, clear: suspendOptimising() };
}
