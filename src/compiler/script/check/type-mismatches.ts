// A probe whose code does not fit the types at a place is wrong only if its predicate can select that place.
import { WhammError } from "../../../diagnostics/diagnostic.js";
import { eventText } from "../../events/events.js";
import type { Place } from "../../events/place.js";
import { typeText } from "../../events/types.js";
import { valueAt } from "../fold.js";
import type { Body } from "../program.js";
import type { Bindings } from "./surroundings.js";

export interface TypeMismatch {
  readonly error: WhammError;
  readonly types: Bindings;
}

function refuse({ event, code, index }: Place, { error, types }: TypeMismatch): never {
  const having = [...types]
    .filter(([name]) => !name.startsWith("$"))
    .map(([name, type]) => `${name}: ${typeText(type)}`)
    .join(", ");
  const where = `${eventText(event)} at fid ${code.fid}, pc ${code.pcs[index]}${having && ` (${having})`}`;
  throw new WhammError(
    error.diagnostics.map((each) => ({
      ...each,
      message: `${each.message}, for ${where}`,
      hint: [each.hint, "select sites with a predicate or a type bound, as in `(arg0: i32)`"]
        .filter(Boolean)
        .join(", or "),
    })),
  );
}

/** `body` is the one checked without a site. A predicate that asks a library rules nothing out. */
export function requireRuledOut({ predicate }: Body, place: Place, mismatch: TypeMismatch): undefined {
  return predicate && valueAt(place, predicate)?.value === 0n ? undefined : refuse(place, mismatch);
}
