// Numbers as people and the text format write them.
import { shortestF32 } from "../report/value-text.js";

/** The integer's bits, as a signed number. It may be written signed or unsigned. */
export function parseInteger(text: string, bits: number): bigint | undefined {
  const [, sign, digits] = /^([+-]?)(\d+|0x[\da-f]+|0b[01]+)$/i.exec(text.replaceAll("_", "")) ?? [];
  if (!digits) return undefined;
  const value = sign === "-" ? -BigInt(digits) : BigInt(digits);
  const signed = BigInt.asIntN(bits, value);
  return value === signed || value === BigInt.asUintN(bits, value) ? signed : undefined;
}

export function parseFloatText(text: string): number | undefined {
  if (/^[+-]?nan$/i.test(text)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  const plain = text.replaceAll("_", "");
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : undefined;
}

export function floatText(value: number, kind: "f32" | "f64"): string {
  if (Object.is(value, -0)) return "-0";
  if (Number.isNaN(value)) return "nan";
  if (!Number.isFinite(value)) return value < 0 ? "-inf" : "inf";
  return String(kind === "f32" ? shortestF32(value) : value);
}
