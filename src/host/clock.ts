import { HOST_EXPORT } from "../state/exports.js";
import type { Instrumented } from "./state-reader.js";
import { relay, TYPE_CODE } from "../wasm/host-functions.js";

/** Makes `now()` count from here, in a module that has no WASI to ask. */
export function supplyClock({ exports }: Instrumented): void {
  const table = (exports as Record<string, WebAssembly.Table | undefined>)[HOST_EXPORT.clock];
  if (!table) return;
  const start = performance.now();
  // A time of 0 tells a script that there is no clock.
  const now = (): bigint => 1n + BigInt(Math.round(1e6 * (performance.now() - start)));
  table.set(0, relay(now, [], TYPE_CODE.i64));
}
