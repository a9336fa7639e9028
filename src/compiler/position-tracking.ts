// Follows the application's instructions into the output, for source maps and traps. The output stays the same.
import type { Place } from "../symbols/lines/index.js";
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

/** A function that no probe can match is only encoded anew. It keeps its position. */
function unprobedOrigins(original: Code | undefined, code: Code): Origin[] {
  return originsThrough(original, code, (index) => ({ fid: original!.fid, pc: original!.pcs[index] }));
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
    const marked = written[position];
    const placeOf = (index: number): Place | undefined => places.get(startOf(marked) + marked.pcs[index]);
    const origins = originsThrough(marked, code, placeOf);
    const original = app.functions[position];
    return origins.length > 0 || probed.has(original?.fid) ? origins : unprobedOrigins(original, code);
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
