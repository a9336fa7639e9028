// V8 starts to optimise Binaryen's largest functions at once, and a process cannot end until it has. For a small
// module that takes longer than all the rest.
const SMALL_BYTES = 2 ** 18;

/** Runs `action` with only V8's quick compiler for Wasm, if the module is small and Node has no flags of the user's. */
export async function withoutOptimising<T>(moduleBytes: number, action: () => Promise<T>): Promise<T> {
  if (moduleBytes > SMALL_BYTES || process.execArgv.length > 0) return action();
  const { setFlagsFromString } = await import("node:v8");
  setFlagsFromString("--no-wasm-dynamic-tiering --no-wasm-tier-up");
  try {
    return await action();
  } finally {
    setFlagsFromString("--wasm-dynamic-tiering --wasm-tier-up");
  }
}
