// What probes print in a module without WASI waits in the module, because the module gains no import.
import { HOST_EXPORT } from "../state/exports.js";
import { findExport, StateReader, type Instrumented } from "./state-reader.js";
import { decodeText } from "./text.js";

function outputTaker(instance: Instrumented): () => string {
  const state = new StateReader(instance);
  const take = findExport(instance, HOST_EXPORT.takeOutput);
  return () => {
    const address = (take?.() ?? 0) >>> 0;
    return address === 0 || state.word(address) === 0 ? "" : decodeText(state.stringBytes(address));
  };
}

/** What the probes have printed since the last call, and WASI has not written. */
export function takeOutput(instance: Instrumented): string {
  return outputTaker(instance)();
}

/** Exports like the instance's, whose functions give `print` the probes' output as they return or throw. */
export function forwardOutput<Exports extends object>(
  instance: { readonly exports: Exports },
  print: (text: string) => void,
): { readonly exports: Exports } {
  const take = outputTaker(instance);
  function deliver(): void {
    const text = take();
    if (text) print(text);
  }
  const wrap =
    (exported: (...args: unknown[]) => unknown) =>
    (...args: unknown[]) => {
      try {
        return exported(...args);
      } finally {
        deliver();
      }
    };
  const readers: string[] = [HOST_EXPORT.load, HOST_EXPORT.takeOutput];
  const entries = Object.entries(instance.exports).map(([name, value]) => [
    name,
    typeof value === "function" && !readers.includes(name) ? wrap(value) : value,
  ]);
  // The start function may have printed.
  deliver();
  return { exports: Object.fromEntries(entries) };
}
