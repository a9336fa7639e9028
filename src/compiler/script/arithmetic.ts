// The operators on constants. They give what the generated code gives at run time.
import type { Constant } from "../events/place.js";
import { bitsOf, isFloat, isSigned, type Scalar } from "../events/types.js";
import type { Operator } from "./syntax.js";

export function wrap(type: Scalar, value: bigint): bigint {
  return isSigned(type) ? BigInt.asIntN(bitsOf(type), value) : BigInt.asUintN(bitsOf(type), value);
}

export function rangeOf(type: Scalar): [least: Constant, greatest: Constant] {
  if (isFloat(type)) return [-Infinity, Infinity];
  const half = 1n << BigInt(bitsOf(type) - 1);
  return isSigned(type) ? [-half, half - 1n] : [0n, 2n * half - 1n];
}

const round = (type: Scalar, value: number): number => (type === "f32" ? Math.fround(value) : value);

function onIntegers(type: Scalar, operator: Operator, left: bigint, right: bigint): bigint | undefined {
  // As in Wasm, a shift counts modulo the width of the carrier.
  const count = (): bigint => right & (bitsOf(type) === 64 ? 63n : 31n);
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return right === 0n ? undefined : left / right;
    case "%":
      return right === 0n ? undefined : left % right;
    case "&":
    case "&&":
      return left & right;
    case "|":
    case "||":
      return left | right;
    case "^":
      return left ^ right;
    case "<<":
      return left << count();
    default:
      return left >> count();
  }
}

function onFloats(operator: Operator, left: number, right: number): number {
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return left / right;
    default:
      return left % right;
  }
}

/** Undefined for an integer division by zero. */
export function applyOperator(
  type: Scalar,
  operator: Operator,
  left: Constant,
  right: Constant,
): Constant | undefined {
  switch (operator) {
    case "==":
      return BigInt(left === right);
    case "!=":
      return BigInt(left !== right);
    case "<":
      return BigInt(left < right);
    case "<=":
      return BigInt(left <= right);
    case ">":
      return BigInt(left > right);
    case ">=":
      return BigInt(left >= right);
  }
  if (typeof left === "number") return round(type, onFloats(operator, left, right as number));
  const result = onIntegers(type, operator, left as bigint, right as bigint);
  return result === undefined ? undefined : wrap(type, result);
}

export function applyUnary(type: Scalar, operator: "-" | "!" | "~", value: Constant): Constant {
  if (typeof value === "number") return -value;
  if (operator === "!") return BigInt(value === 0n);
  return wrap(type, operator === "-" ? -(value as bigint) : ~(value as bigint));
}

/** Rounds once: by way of a double, a large integer would be rounded twice. */
function integerToF32(value: bigint): number {
  const isExact = value > -(1n << 53n) && value < 1n << 53n;
  const sticky = isExact || (value & 0xfffn) === 0n ? value : (value & ~0xfffn) | 0x800n;
  return Math.fround(Number(sticky));
}

/** Undefined for a float that is out of the range of the integer's carrier, which traps at run time. */
export function convert(value: Constant, type: Scalar): Constant | undefined {
  if (typeof value !== "number" && typeof value !== "bigint") return value;
  if (type === "bool") return BigInt(Number(value) !== 0);
  if (typeof value === "bigint")
    return type === "f32" ? integerToF32(value) : isFloat(type) ? Number(value) : wrap(type, value);
  if (isFloat(type)) return round(type, value);
  if (!Number.isFinite(value)) return undefined;
  const whole = BigInt(Math.trunc(value));
  const carrier = `${type[0]}${Math.max(32, bitsOf(type))}` as Scalar;
  return wrap(carrier, whole) === whole ? wrap(type, whole) : undefined;
}
