import { expect, test } from "vitest";
import { readReport, resetReport } from "../../../src/host/index.js";
import { instrument } from "../../../src/index.js";
import { observe, randomModule } from "./random-module.js";
import { VARIANTS } from "./scripts.js";
import { seedsOf } from "./seeds.js";

/** For each variable, its values in each call that did not trap, as text. */
function recorder() {
  const values = new Map();
  const afterCall = (instance, trapped) => {
    for (const { name, fid, pc, value } of trapped ? [] : readReport(instance)) {
      if (!values.has(name)) values.set(name, []);
      if (value || fid === undefined)
        values.get(name).push(`${fid} ${pc} ${value instanceof Map ? [...value] : value}`);
    }
    resetReport(instance);
  };
  return { values, afterCall };
}

test.for(seedsOf(3))("random module %i behaves the same under probes, which agree", async (seed) => {
  const app = randomModule(seed);
  const expected = observe(app, app);
  const known = new Map();
  for (const [variant, options] of VARIANTS) {
    const { wasm } = await instrument({ app, ...options });
    const { values, afterCall } = recorder();
    expect(observe(app, wasm, afterCall), variant).toEqual(expected);
    for (const [name, seen] of values) {
      if (known.has(name)) expect(seen, `${name} in ${variant}`).toEqual(known.get(name));
      else known.set(name, seen);
    }
  }
  expect(known.get("unfinished")?.filter((text) => !text.endsWith(" 0")) ?? []).toEqual([]);
});
