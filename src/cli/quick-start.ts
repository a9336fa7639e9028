// V8 checks all of Binaryen ahead, starts to optimise its largest functions and our own at once, and a process cannot end
// until it has. For a little code that takes longer than all the rest.
import { binaryenStart } from "../compiler/ir/start.js";
import type { Progress } from "../operations/options.js";
import { progressBar } from "./terminal/progress.js";

const SMALL_BYTES = 2 ** 20;
/** From Node 24 on, JavaScript has a second optimising compiler, which is quick and does well enough. */
const HAS_MAGLEV = parseInt(process.versions.node) >= 24;
const TIERING = ["wasm-dynamic-tiering", "wasm-tier-up", ...(HAS_MAGLEV ? ["turbofan"] : [])];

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

/** Leaves V8 only its quick compilers, until the function that this returns is called. */
function suspendOptimising(): () => void {
  const { instantiate } = binaryenStart;
  binaryenStart.instantiate = startQuickly;
  if (hasStarted) setFlags(TIERING, false);
  return () => {
    binaryenStart.instantiate = instantiate;
    if (hasStarted) setFlags(TIERING, true);
  };
}

/** For a module that this thread instruments: a progress bar, and a quick start if little of its code has sites. */
export function watchInstrumenting(name: string, size: number): Progress {
  const bar = progressBar(`instrumenting ${name}`, size);
  let resume: (() => void) | undefined;
  return {
    update(done, total) {
      // Flags that the user gave to Node must stay as they are.
      if (total <= SMALL_BYTES && process.execArgv.length === 0) resume ??= suspendOptimising();
      bar?.update(done, total);
    },
    clear() {
      resume?.();
      bar?.clear();
    },
  };
}
