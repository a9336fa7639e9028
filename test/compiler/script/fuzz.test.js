import fc from "fast-check";
import { expect, test } from "vitest";
import { renderDiagnostic } from "../../../src/diagnostics/render.js";
import { usageOf } from "../../../src/compiler/script/usage.js";
import { check } from "./checking.js";
import { fuzzSettings, generatedScript, mutatedScript } from "./random-scripts.js";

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
    fc.assert(property, fuzzSettings);
    expect(accepted).toBeGreaterThan(fuzzSettings.numRuns / 50);
  },
  0,
);
