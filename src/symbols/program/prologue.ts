// Where the body of a function begins.
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { ATTRIBUTE } from "../dwarf/constants.js";
import { addressSizeOf, locate } from "../dwarf/expression.js";
import type { Scope } from "../dwarf/index.js";
import { constantTerm, valueOfTerm } from "../dwarf/location.js";
import { parametersOf } from "../dwarf/variables.js";
import type { Entry } from "../lines/debug-info.js";
import { indexAt } from "../positions.js";

/** The first instruction at or after a `pc`, or else the last of all. */
export function indexFrom(code: Code, pc: number): number {
  const index = indexAt(code, pc);
  return code.pcs[index] < pc && index + 1 < code.length ? index + 1 : index;
}

/** Where a variable would lie if the frame began at 0. */
function frameOffset(entry: Entry): bigint | undefined {
  const expression = entry.value(ATTRIBUTE.location);
  if (!(expression instanceof Uint8Array)) return undefined;
  const surroundings = {
    slot: () => undefined,
    frameBase: () => constantTerm(0n, addressSizeOf(entry.unit)),
  };
  const place = locate(expression, entry.unit, surroundings, 0);
  return place.kind === "memory" ? valueOfTerm(place.address) : undefined;
}

/** Zig copies the parameters to the frame only after what it calls the prologue, which ends at `pc`. */
export function bodyStart(code: Code, pc: number, scope?: Scope): number {
  const offsets = parametersOf(scope).map(({ entry }) => frameOffset(entry));
  const storesParameter = (index: number): boolean => {
    if (index + 3 >= code.length) return false;
    const [base, value, store] = [0, 1, 2].map((at) => code.instruction(index + at));
    if (base.opcode !== OP["local.get"] || value.opcode !== base.opcode || !store.opcode.writes) return false;
    const { length } = code.type.params;
    const offset = store.memarg?.offset ?? -1n;
    // A slice comes in two locals.
    const isParameter = offsets.some((each) => each !== undefined && offset >= each && offset <= each + 8n);
    return base.values[0] >= length && value.values[0] < length && isParameter;
  };
  let index = indexFrom(code, pc);
  while (storesParameter(index)) index += 3;
  return index;
}
