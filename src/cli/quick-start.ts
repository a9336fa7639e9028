// V8 checks all of Binaryen ahead, starts to optimise its largest functions at once, and a process cannot end until it
// has. For a small module that takes longer than all the rest.
import { binaryenStart } from "../compiler/ir/start.js";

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

/** Runs `action` with only V8's quick compiler for Wasm, if the module is small and Node has no flags of the user's. */
export async function withoutOptimising<T>(moduleBytes: number, action: () => Promise<T>): Promise<T> {
  if (moduleBytes > SMALL_BYTES || process.execArgv.length > 0) return action();
  const { instantiate } = binaryenStart;
  binaryenStart.instantiate = startQuickly;
  if (hasStarted) setFlags(TIERING, false);
  try {
    return await action();
  } finally {
    binaryenStart.instantiate = instantiate;
    if (hasStarted) setFlags(TIERING, true);
  }
}
