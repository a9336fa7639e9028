// Floats of 2, 4, 8 and 16 bytes. Arithmetic has the precision of a double; printing has all.

const EXPONENT_BITS: Partial<Record<number, number>> = { 2: 5, 4: 8, 8: 11, 16: 15 };
/** As many as tell any two apart. */
const DIGITS: Partial<Record<number, number>> = { 2: 5, 4: 9, 8: 17, 16: 36 };
const scratch = new DataView(new ArrayBuffer(8));

/** Its magnitude is `mantissa * 2 ** exponent`. Without an exponent it is infinite, or with a mantissa no number. */
interface Parts {
  readonly isNegative: boolean;
  readonly mantissa: bigint;
  readonly exponent?: number;
}

function formatOf(size: number): { width: number; fraction: number; bias: number } {
  const width = EXPONENT_BITS[size] ?? 5;
  return { width, fraction: 8 * size - 1 - width, bias: 2 ** (width - 1) - 1 };
}

function partsOf(bits: bigint, size: number): Parts {
  const { width, fraction, bias } = formatOf(size);
  const isNegative = BigInt.asIntN(8 * size, bits) < 0n;
  const [mantissa, field] = [
    BigInt.asUintN(fraction, bits),
    Number(BigInt.asUintN(width, bits >> BigInt(fraction))),
  ];
  if (field === 2 ** width - 1) return { isNegative, mantissa };
  const lead = field === 0 ? 0n : 1n << BigInt(fraction);
  return { isNegative, mantissa: mantissa | lead, exponent: Math.max(field, 1) - bias - fraction };
}

export function floatFromBits(bits: bigint, size: number): number {
  scratch.setBigUint64(0, bits, true);
  if (size === 4) return scratch.getFloat32(0, true);
  if (size === 8) return scratch.getFloat64(0, true);
  const { isNegative, mantissa, exponent } = partsOf(bits, size);
  const { fraction } = formatOf(size);
  const special = mantissa === 0n ? Infinity : NaN;
  const magnitude =
    exponent === undefined ? special : (Number(mantissa) / 2 ** fraction) * 2 ** (exponent + fraction);
  return isNegative ? -magnitude : magnitude;
}

export function floatBits(value: number, size: number): bigint {
  if (size === 4) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  if (size === 4 || size === 8) return BigInt.asUintN(8 * size, scratch.getBigUint64(0, true));
  const { isNegative, mantissa, exponent } = partsOf(scratch.getBigUint64(0, true), 8);
  const { width, fraction, bias } = formatOf(size);
  const sign = BigInt(isNegative) << BigInt(8 * size - 1);
  const infinity = BigInt(2 ** width - 1) << BigInt(fraction);
  if (exponent === undefined) return sign | infinity | (mantissa === 0n ? 0n : 1n << BigInt(fraction - 1));
  if (mantissa === 0n) return sign;
  const field = Math.max(1, exponent + mantissa.toString(2).length - 1 + bias);
  const doubled = mantissa << BigInt(exponent - (field - bias - fraction) + 1);
  // The leading bit carries into the exponent.
  const magnitude = (BigInt(field - 1) << BigInt(fraction)) + ((doubled + 1n) >> 1n);
  return sign | (magnitude < infinity ? magnitude : infinity);
}

/** As C's `%g`, with the precision that gdb uses. */
export function floatAsInC(bits: bigint, size: number): string {
  const { isNegative, mantissa, exponent } = partsOf(bits, size);
  const sign = isNegative ? "-" : "";
  if (exponent === undefined) return sign + (mantissa === 0n ? "inf" : `nan(0x${mantissa.toString(16)})`);
  if (mantissa === 0n) return `${sign}0`;
  const precision = DIGITS[size] ?? 17;
  const whole = exponent >= 0 ? mantissa << BigInt(exponent) : mantissa * 5n ** BigInt(-exponent);
  const dropped = Math.max(0, String(whole).length - precision);
  const unit = 10n ** BigInt(dropped);
  const [kept, twice] = [whole / unit, 2n * (whole % unit)];
  const rounded = String(kept + BigInt(twice > unit || (twice === unit && kept % 2n === 1n)));
  const power = rounded.length - 1 + dropped + Math.min(exponent, 0);
  const digits = rounded.replace(/0+$/, "");
  const pointed = (text: string, at: number): string =>
    text.length > at ? `${text.slice(0, at)}.${text.slice(at)}` : text.padEnd(at, "0");
  if (power < -4 || power >= precision)
    return `${sign}${pointed(digits, 1)}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
  return sign + (power < 0 ? `0.${"0".repeat(-power - 1)}${digits}` : pointed(digits, power + 1));
}
