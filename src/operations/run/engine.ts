// What this engine needs beyond the probes. That takes rewriting too, so it is kept in the cache.
import { cached } from "../../cache/store.js";
import type { Transpiled } from "../../run/component/transpile.js";
import type { Binary } from "../../run/load.js";
import { runnableOf } from "../../run/runnable.js";
import { engineSupports } from "../../wasm/engine.js";
import type { ProbeOptions } from "../options.js";

/** An engine with one memory validates the output once `forEngine` has lowered it. Binaryen would take seconds. */
export const FOR_THIS_ENGINE = { checksOutput: engineSupports("multi-memory") };

async function cachedData<Data>(
  { cache }: ProbeOptions,
  inputs: object,
  make: () => Promise<Data>,
): Promise<Data> {
  if (cache === false) return make();
  const { deserialize, serialize } = process.getBuiltinModule("node:v8");
  const { parts } = await cached(inputs, async () => ({ head: null, parts: [serialize(await make())] }));
  return deserialize(parts[0]);
}

export async function forEngine({ label, bytes }: Binary, options: ProbeOptions): Promise<Binary> {
  const runnable = await cachedData(options, { runnable: bytes }, async () => runnableOf(bytes, label));
  return { label, bytes, runnable };
}

/** A hit loads no jco, which takes a second to start. */
export const transpiledOf = (component: Binary, options: ProbeOptions): Promise<Transpiled> =>
  cachedData(options, { transpiled: component.bytes }, async () =>
    (await import("../../run/component/transpile.js")).transpile(component),
  );
