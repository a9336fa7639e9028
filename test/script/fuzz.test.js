import fc from "fast-check";
import { expect, test } from "vitest";
import { renderDiagnostic } from "../../src/diagnostics/render.js";
import { usageOf } from "../../src/script/usage.js";
import { check } from "./checking.js";
import { generatedScript, mutatedScript } from "./random-scripts.js";

// For a long run: FUZZ_RUNS=200000 FUZZ_SEED=7 npx vitest run test/script/fuzz
const settings = { numRuns: Number(process.env.FUZZ_RUNS ?? 300), seed: Number(process.env.FUZZ_SEED ?? 1) };

test.each([
  ["generated", generatedScript],
  ["mutated", mutatedScript],
])(
  "a %s script is accepted, or refused with a place in it",
  (_, scripts) => {
    let accepted = 0;
    const property = fc.property(scripts, (script) => {
      const { program, diagnostics } = check(script);
      for (const each of diagnostics) {
        expect(each.position.file).toBe("script0.mm");
        expect(renderDiagnostic(each).split("\n")[0]).not.toMatch(/undefined|\[object/);
      }
      if (program) accepted += Number(usageOf(program) !== undefined);
    });
    fc.assert(property, settings);
    expect(accepted).toBeGreaterThan(settings.numRuns / 50);
  },
  0,
);
