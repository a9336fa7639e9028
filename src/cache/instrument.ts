import type { InstrumentOptions, InstrumentResult } from "../compiler/options.js";
import { cached } from "./store.js";

export type CachedResult = Omit<InstrumentResult, "sites">;

/** As `instrument`. A hit loads no compiler. */
export async function instrumentCached(options: InstrumentOptions): Promise<CachedResult> {
  const { deserialize, serialize } = await import("node:v8");
  const { parts } = await cached(options, async () => {
    const { instrument } = await import("../compiler/instrument.js");
    const result = await instrument(options);
    // Spreading the result would call its getter of `sites`, which builds the whole list.
    const names = Object.keys(result).filter((name) => name !== "sites") as (keyof CachedResult)[];
    return { head: null, parts: [serialize(Object.fromEntries(names.map((name) => [name, result[name]])))] };
  });
  return deserialize(parts[0]);
}
