// What a function has returned, in the terms of its source where that is sure.
import { bare, isScalar, sizeOf } from "../symbols/dwarf/types.js";
import type { Call } from "./calls.js";
import { goResultsOf } from "./go/values.js";
import type { Session } from "./session.js";
import { valueOfRaw } from "./values/storage.js";
import { partOf, type Value } from "./values/value.js";

/** Ask right after `finish`. Undefined if the call has given nothing, or has not returned. */
export function resultsOf(
  session: Session,
  { frame, depth, inlined, activation }: Call,
): Value[] | undefined {
  const [{ machine, symbols }, { fid, type }] = [session, frame.layout.code];
  if (symbols.lines?.go) return activation && goResultsOf(session, frame.layout, activation);
  if (inlined > 0 || machine.returnedTo !== depth || type.results.length === 0) return undefined;
  const values = type.results.map((each, at) => valueOfRaw(each, machine.results[at]));
  const entry = symbols.debugInfo?.functionOf(fid)?.entry;
  const declared = entry && symbols.typeOf(entry);
  const [first, second] = values;
  const fits =
    declared &&
    !second &&
    first.kind === "datum" &&
    isScalar(bare(declared)) &&
    sizeOf(declared) <= sizeOf(first.type);
  return fits ? [partOf(first, declared, 0)] : values;
}
