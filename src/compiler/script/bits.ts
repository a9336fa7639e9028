// Which bits of an integer may be set. Read as a number, they are also a bound on it.
import { bitsOf, carrierOf, isInteger, isSigned, type Scalar } from "../events/types.js";
import { isComparison, type Cell, type Expr, type Step } from "./tree.js";

const ONES = Array.from({ length: 65 }, (_, count) => (1n << BigInt(count)) - 1n);

export const bitLength = (bits: bigint): number => (bits === 0n ? 0 : bits.toString(2).length);
export const trailingZeros = (bits: bigint): number => (bits === 0n ? 64 : bitLength(bits & -bits) - 1);

/** A signed type that is narrower than its carrier spreads its sign over that. */
function allBitsOf(type: Scalar): bigint {
  if (type === "bool") return 1n;
  return ONES[isSigned(type) && carrierOf(type) === "i32" ? 32 : bitsOf(type)];
}

/** Whether all values with these bits lie in the type, and none is negative. */
export const isNatural = (bits: bigint, type: Scalar): boolean =>
  bits <= ONES[bitsOf(type) - Number(isSigned(type))];

/** The bits of the multiples of `2 ** zeros` up to `most`. */
const upTo = (most: bigint, zeros = 0): bigint =>
  ONES[Math.min(64, bitLength(most))] & ~ONES[Math.min(64, zeros)];

function afterStep(left: bigint, right: bigint, { operator, operand }: Step): bigint {
  const { type } = operand;
  if (isComparison(operator) || type === "bool") return 1n;
  const all = allBitsOf(type);
  if (!isInteger(type)) return all;
  const orAll = (most: bigint, bits: bigint): bigint => (isNatural(most, type) ? bits : all);
  const count = right & (bitsOf(type) === 64 ? 63n : 31n);
  const isKnown = operand.kind === "const";
  switch (operator) {
    case "&":
      return left & right;
    case "|":
    case "^":
      return left | right;
    case "+":
      return orAll(left + right, upTo(left + right, trailingZeros(left | right)));
    case "*":
      return orAll(left * right, upTo(left * right, trailingZeros(left) + trailingZeros(right)));
    case "<<":
      return isKnown ? orAll(left << count, left << count) : all;
    case ">>":
      return isKnown ? orAll(left, left >> count) : all;
    case "/":
      return isKnown && right > 0n ? orAll(left | right, upTo(left / right)) : all;
    case "%":
      return isKnown && right > 0n ? orAll(left | right, upTo(right - 1n)) : all;
    default:
      return all;
  }
}

/** `known` has the bits of the cells that are assigned only once. */
export function possibleBits(expr: Expr, known: ReadonlyMap<Cell, bigint>): bigint {
  const all = allBitsOf(expr.type);
  if (!isInteger(expr.type) && expr.type !== "bool") return all;
  switch (expr.kind) {
    case "const":
      return typeof expr.value === "bigint" ? expr.value & all : all;
    case "cell":
      return known.get(expr) ?? all;
    case "sequence":
      return possibleBits(expr.value, known);
    case "choice":
      return possibleBits(expr.then, known) | possibleBits(expr.otherwise, known);
    case "cast": {
      const { type } = expr.value;
      if (expr.type === "bool" || !(isInteger(type) || type === "bool")) return all;
      const bits = possibleBits(expr.value, known);
      const kept = bits & ONES[bitsOf(expr.type)];
      return isNatural(bits, type) && isNatural(kept, expr.type) ? kept : all;
    }
    case "chain":
      if (expr.type === "bool") return all;
      return expr.steps.reduce(
        (bits, step) => afterStep(bits, possibleBits(step.operand, known), step),
        possibleBits(expr.first, known),
      );
    default:
      return all;
  }
}
