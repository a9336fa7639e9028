import fc from "fast-check";
import { expect, test } from "vitest";
import { carriedBy, carrierOf } from "../../dist/attach/watcher/carrier.js";
import { withDifference } from "../../dist/plugin/difference.js";
import { HEADER } from "../../dist/wasm/sections.js";
import { concatenate, customSection } from "../../dist/wasm/writer.js";

const pieces = fc.array(fc.uint8Array({ maxLength: 80, max: 3, size: "max" }), { minLength: 1 });

test("the watcher gets back whatever was stored as a difference", () => {
  const property = fc.property(pieces, pieces, fc.array(fc.nat()), (old, added, picks) => {
    const original = concatenate([HEADER, customSection("old", concatenate(old))]);
    const all = [...old, ...added];
    const changed = concatenate(picks.map((pick) => all[pick % all.length]));
    const file = withDifference(original, changed, (each) =>
      concatenate([original, customSection("new", each)]),
    );
    const options = { builtins: ["js-string"] };
    expect(carriedBy(new WebAssembly.Module(carrierOf(file, options)))).toEqual([changed, options]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
