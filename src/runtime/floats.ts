import { digitAt, findRounded, findShortest, findSignificant, highest, lowest, units } from "./decimals";
import { puti32 } from "./integers";
import { DIGIT_ZERO, print_hex, printByte, printLiteral } from "./output";

// As in JavaScript, other powers of ten are written with an exponent.
const LOWEST_PLAIN_POWER = -6;
const HIGHEST_PLAIN_POWER = 20;

/** Prints the sign, and all of a value that has no digits. Tells whether digits must follow. */
function printSign(value: f64, withPlus: bool): bool {
  if (isNaN(value)) printLiteral("NaN");
  else if (reinterpret<i64>(value) < 0) printLiteral("-");
  else if (withPlus) printLiteral("+");
  if (abs(value) == Infinity) printLiteral("inf");
  return isFinite(value);
}

function printDigits(beforePoint: i32, last: i32): void {
  for (let place = max(highest, beforePoint); place >= last; place--) {
    printByte(DIGIT_ZERO + digitAt(place));
    if (place == beforePoint && place > last) printLiteral(".");
  }
}

function printScientific(mark: string): void {
  printDigits(highest, lowest);
  printLiteral(mark);
  puti32(highest - units);
}

/** As whamm prints it: `+2.5e0`. */
export function printSigned(value: f64, isSingle: bool): void {
  if (!printSign(value, true)) return;
  findShortest(abs(value), isSingle);
  printScientific("e");
}

export function putf32(value: f32): void {
  printSigned(value, true);
}

export function putf64(value: f64): void {
  printSigned(value, false);
}

/** A negative precision asks for the shortest form. */
export function print_decimal(value: f64, bits: u32, precision: i32): void {
  if (!printSign(value, false)) return;
  if (precision >= 0) {
    findRounded(abs(value), precision);
    printDigits(units, units - precision);
    return;
  }
  findShortest(abs(value), bits == 32);
  const power = highest - units;
  if (power < LOWEST_PLAIN_POWER || power > HIGHEST_PLAIN_POWER) printScientific("e");
  else printDigits(units, min(lowest, units));
}

/** As the debugger prints a float of C: with `%g`, and as many digits as tell any two apart. */
export function print_c_float(value: f64, bits: u32): void {
  const count = bits == 32 ? 9 : 17;
  if (isNaN(value)) {
    printLiteral(reinterpret<i64>(value) < 0 ? "-nan(0x" : "nan(0x");
    print_hex((reinterpret<u64>(value) << 12) >> (bits == 32 ? 41 : 12));
    printLiteral(")");
  } else if (!printSign(value, false)) return;
  else if (value == 0) printLiteral("0");
  else {
    findSignificant(abs(value), count);
    const power = highest - units;
    const isPlain = power >= -4 && power < count;
    printDigits(isPlain ? units : highest, isPlain ? min(lowest, units) : lowest);
    if (isPlain) return;
    printLiteral(power < 0 ? "e-" : "e+");
    if (abs(power) < 10) printLiteral("0");
    puti32(abs(power));
  }
}

/** As the debugger prints a float of Rust or Zig. */
export function print_plain_float(value: f64, bits: u32): void {
  if (isNaN(value)) printLiteral("nan");
  else if (abs(value) < 1e21 || !isFinite(value)) print_decimal(value, bits, -1);
  else {
    printSign(value, false);
    findShortest(abs(value), bits == 32);
    printScientific("e+");
  }
}
