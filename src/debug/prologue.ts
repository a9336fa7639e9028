// Where the body of a function begins.
import { ATTRIBUTE } from "../symbols/dwarf/constants.js";
import { locate } from "../symbols/dwarf/expression.js";
import type { Scope } from "../symbols/dwarf/index.js";
import { allVariablesOf } from "../symbols/dwarf/variables.js";
import type { Entry } from "../symbols/lines/debug-info.js";
import { OP } from "../wasm/opcodes/index.js";
import type { Code } from "../wasm/scan.js";

/** Where a variable would lie if the frame began at 0. */
function frameOffset(entry: Entry): bigint | undefined {
  const expression = entry.value(ATTRIBUTE.location);
  if (!(expression instanceof Uint8Array)) return undefined;
  const unknown = (): undefined => undefined;
  const [place] = locate(expression, entry.unit, { slot: unknown, load: unknown, frameBase: () => 0n }, 0);
  return place.kind === "memory" ? place.address : undefined;
}

/** Zig copies the parameters to the frame only after what it calls the prologue, which ends at `pc`. */
export function bodyStart(code: Code, pc: number, scope?: Scope): number {
  const parameters = (scope ? allVariablesOf(scope) : []).filter(({ isParameter }) => isParameter);
  const offsets = parameters.map(({ entry }) => frameOffset(entry));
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
  let index = Math.min(
    code.length - 1,
    code.pcs.findIndex((each) => each >= pc),
  );
  while (storesParameter(index)) index += 3;
  return index;
}
