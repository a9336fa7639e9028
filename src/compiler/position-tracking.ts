// Follows the application's instructions into the output, for source maps and traps. The output stays the same.
import { functionsOf, positionsOf, startOf, type Origin, type Positions } from "../symbols/positions.js";
import type { Code } from "../wasm/scan.js";
import { PlaceMarks } from "./ir/places.js";
import type { Wrapper } from "./stage-wrappers.js";

/** A body, which may yet get a prologue: its number of instructions, and where they came from. */
interface Body {
  readonly length: number;
  readonly origins: readonly Origin[];
}

function copied({ fid, pcs, length }: Code): Body {
  return { length, origins: Array.from({ length }, (_, index) => [index, { fid, pc: pcs[index] }]) };
}

/** By position, the bodies that the IR has now. */
function markedBodies(marks: PlaceMarks): Body[] {
  const { bytes, places } = marks.write();
  return functionsOf(bytes).map((code) => {
    const origins: Origin[] = [];
    for (let index = 0; index < code.length; index++) {
      const place = places.get(startOf(code) + code.pcs[index]);
      if (place) origins.push([index, place]);
    }
    return { length: code.length, origins };
  });
}

function originsIn(output: Code, { length, origins }: Body): Origin[] {
  return origins.map(([index, place]) => [output.length - length + index, place]);
}

export const trackingPositions =
  (onPositions: (positions: Positions) => void): Wrapper =>
  (stages) => {
    let marks: PlaceMarks;
    const putAway = new Map<Code, Body>();
    return {
      ...stages,
      load(...args) {
        const loaded = stages.load(...args);
        marks = new PlaceMarks(loaded.ir);
        return loaded;
      },
      pair(...args) {
        const func = stages.pair(...args);
        marks.mark(func.code, func.tree);
        return func;
      },
      putAway(loaded, batch) {
        const functions = loaded.passingThrough(batch);
        const bodies = functions.length > 0 ? markedBodies(marks) : [];
        for (const code of functions) putAway.set(code, bodies[code.position]);
        stages.putAway(loaded, batch);
      },
      write(app, loaded, additions) {
        const output = stages.write(app, loaded, additions);
        const last = markedBodies(marks);
        const bodyAt = (position: number): Body => {
          const own = app.functions.at(position);
          return !own || loaded.resident.has(own) ? last[position] : (putAway.get(own) ?? copied(own));
        };
        onPositions(positionsOf(functionsOf(output), (code, position) => originsIn(code, bodyAt(position))));
        return output;
      },
    };
  };
