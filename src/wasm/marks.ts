// A mark is `i64.const` and `drop`. In a function that is instrumented for the debugger, one stands ahead of each
// original instruction and its probes, and holds that instruction's index.
import { OP } from "./opcodes/index.js";
import type { Code } from "./scan.js";

/** The upper half of the constant. */
const SIGNATURE = 0x7768616dn;

export const markFor = (index: number): bigint => (SIGNATURE << 32n) | BigInt(index);

/** The index that the mark holds, if one starts here. */
export function markAt(code: Code, index: number): number | undefined {
  if (code.opcodeIds[index] !== OP["i64.const"].id || code.opcodeIds[index + 1] !== OP.drop.id)
    return undefined;
  const value = code.instruction(index).wide!;
  return value >> 32n === SIGNATURE ? Number(BigInt.asUintN(32, value)) : undefined;
}
