// Follows the application's instructions into the output, for source maps and traps. The output stays the same.
import {
  functionsOf,
  originsThrough,
  positionsOf,
  startOf,
  type Origin,
  type Positions,
} from "../symbols/positions.js";
import type { ScannedModule } from "../wasm/input.js";
import type { Code } from "../wasm/scan.js";
import { PlaceMarks } from "./ir/places.js";
import type { Wrapper } from "./stage-wrappers.js";

/** A function without sites has its own instructions, at most behind a prologue. */
function copiedOrigins({ fid, pcs, length }: Code, code: Code): Origin[] {
  return Array.from({ length }, (_, index) => [code.length - length + index, { fid, pc: pcs[index] }]);
}

function locate(
  app: ScannedModule,
  marks: PlaceMarks,
  probed: ReadonlySet<number>,
  output: Uint8Array,
): Positions {
  const { bytes, places } = marks.write();
  const written = functionsOf(bytes);
  return positionsOf(functionsOf(output), (code, position) => {
    const [original, marked] = [app.functions[position], written[position]];
    if (original && !probed.has(original.fid)) return copiedOrigins(original, code);
    return originsThrough(marked, code, (index) => places.get(startOf(marked) + marked.pcs[index]));
  });
}

export const trackingPositions =
  (onPositions: (positions: Positions) => void): Wrapper =>
  (stages) => {
    let marks: PlaceMarks;
    const probed = new Set<number>();
    return {
      ...stages,
      load(...args) {
        const loaded = stages.load(...args);
        marks = new PlaceMarks(loaded.ir);
        return loaded;
      },
      pair(loaded) {
        const func = stages.pair(loaded);
        marks.mark(func.code, func.tree);
        probed.add(func.code.fid);
        return func;
      },
      write(app, ...rest) {
        const output = stages.write(app, ...rest);
        onPositions(locate(app, marks, probed, output));
        return output;
      },
    };
  };
