// `memcpy` and its kin, by what their code looks like. They are hot in most programs, and name no place in the source.
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

const LONGEST_ROUTINE = 1500;
const LONGEST_COMPARISON = 70;
/** All that moving bytes takes. */
const PLAIN =
  /^(block|loop|if|else|end|br|br_if|br_table|return|select|drop|local\..*|memory\.(copy|fill)|i(32|64)\.(const|load.*|store.*|add|sub|and|or|xor|shl|shr_u|eqz?|ne|[lg][te]_[su]|extend_i32_u))$/;

const ALIGNING = new Set([3, -4, 7, -8]);

const mentionsLocal = (code: Code, index: number, local: number): boolean =>
  code.opcodeIds[index] === OP["local.get"].id && code.firstIndex(index) === local;

/** Only `memmove` asks how far apart its first two parameters are. */
function takesDistance(code: Code): boolean {
  const isFrom = (index: number, first: number): boolean =>
    mentionsLocal(code, index, first) && mentionsLocal(code, index + 1, 1 - first);
  return code.opcodeIds.some(
    (_, index) =>
      (isFrom(index, 0) || isFrom(index, 1)) && /^i32\.(sub|[lg][te]_u)$/.test(code.opcode(index + 2).name),
  );
}

export function memoryRoutineOf(code: Code): string | undefined {
  const { params, results } = code.type;
  if (params.length !== 3 || results.length > 1 || code.length > LONGEST_ROUTINE) return undefined;
  const names = Array.from(code.opcodeIds, (_, index) => code.opcode(index).name);
  const count = (pattern: RegExp): number => names.filter((name) => pattern.test(name)).length;
  const [loads, stores, others] = [count(/\.load/), count(/\.store/), names.length - count(PLAIN)];
  if (!names.includes("loop")) return undefined;
  if (stores === 0) {
    const comparesBytes = loads === 2 && count(/load8_u/) === 2 && code.length <= LONGEST_COMPARISON;
    return comparesBytes && others === 0 && results.length === 1 && count(/eqz/) <= 2 ? "memcmp" : undefined;
  }
  const givesTarget = results.length === 0 || mentionsLocal(code, code.length - 2, 0);
  const aligns = names.some(
    (name, index) => name === "i32.and" && ALIGNING.has(code.instruction(index - 1).values[0]),
  );
  // They align their pointers, and then move whole words.
  if (!givesTarget || !aligns || count(/store8/) === 0 || count(/store$/) === 0) return undefined;
  // `memset` multiplies to repeat its byte.
  if (loads === 0) return others > 0 && others === count(/\.mul$/) ? "memset" : undefined;
  if (others > count(/^call$/) || count(/^call$/) > 1 || count(/load8_u/) === 0) return undefined;
  // What they load is never an address.
  if (names.some((name, index) => name === "i32.load" && /add|sub|load/.test(names[index + 1])))
    return undefined;
  return takesDistance(code) ? "memmove" : "memcpy";
}
