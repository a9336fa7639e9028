// Numbers, characters and enumerations as text.
import { floatText } from "../../run/numbers.js";
import { enumText } from "../../symbols/dwarf/notation.js";
import { bare, characterType, isFloat, sizeOf, type SourceType } from "../../symbols/dwarf/types.js";
import { quotedCharacter } from "./characters.js";
import { floatAsInC } from "./floats.js";
import { hex, numberOf, partOf, requireBytes, type Datum } from "./value.js";
import { littleEndian } from "../../wasm/reader.js";

/** Hexadecimal, signed, unsigned, octal, binary and character. */
export const FORMATS = ["x", "d", "u", "o", "t", "c"] as const;
export type Format = (typeof FORMATS)[number];

const BYTE = { size: 1, prefix: "" };

function formatted(datum: Datum, format: Format): string {
  const [size, value] = [sizeOf(datum.type), numberOf(datum)];
  if (typeof value === "number" && format === "d") return scalarText(datum);
  const bits = BigInt.asUintN(
    8 * size,
    typeof value === "number" ? littleEndian(requireBytes(datum)) : value,
  );
  switch (format) {
    case "x":
      return hex(bits);
    case "d":
      return String(BigInt.asIntN(8 * size, bits));
    case "u":
      return String(bits);
    case "o":
      return bits === 0n ? "0" : `0${bits.toString(8)}`;
    case "t":
      return bits.toString(2);
    case "c":
      return `${BigInt.asIntN(8, bits)} ${quotedCharacter(Number(bits & 255n), BYTE)}`;
  }
}

/** Of a base type or an enumeration. */
export function scalarText(datum: Datum, format?: Format): string {
  const type = bare(datum.type);
  const isOfC = type.language === "c" || type.language === "c++";
  if (type.kind === "base" && (type.encoding === "vector" || type.encoding === "complex")) {
    const size = type.size >> 1;
    const isVector = type.encoding === "vector";
    const half: SourceType = { ...type, size, encoding: isVector ? "unsigned" : "float" };
    const [low, high] = [0, size].map((at) =>
      scalarText(partOf(datum, half, at), format ?? (isVector ? "x" : undefined)),
    );
    return isVector ? `(${low}, ${high})` : `${low} + ${high}i`;
  }
  if (format) return formatted(datum, format);
  const value = numberOf(datum);
  if (isFloat(type)) {
    if (isOfC || type.size > 8) return floatAsInC(littleEndian(requireBytes(datum)), type.size);
    return floatText(value as number, type.size === 8 ? "f64" : "f32");
  }
  if (type.kind === "enum") return enumText(type, value as bigint);
  if (type.kind === "base" && type.encoding === "boolean" && value <= 1n) return String(value === 1n);
  const character = characterType(datum.type);
  if (!character) return String(value);
  const quoted = quotedCharacter(Number(BigInt.asUintN(8 * character.size, value as bigint)), character);
  return type.language === "rust" ? quoted : `${value} ${quoted}`;
}
