import { plural } from "../diagnostics/plural.js";
import { printable } from "../diagnostics/render.js";
import type { Demangle } from "./context.js";
import type { Value } from "../state/row.js";
import type { ValueType } from "../state/type-text.js";
import { asMapType, lacksSample, type MapValue, type Numeric } from "../state/values.js";

const F32_DIGITS = 9;

/** The double with the fewest digits that rounds to this f32: 0.1 for 0.10000000149011612. */
export function shortestF32(value: number): number {
  if (!Number.isFinite(value) || value === 0) return value;
  const magnitude = Math.fround(Math.abs(value));
  for (let digits = 1; digits <= F32_DIGITS; digits++) {
    const [mantissa, exponent] = magnitude.toExponential(digits - 1).split("e");
    const nearest = Number(mantissa.replace(".", ""));
    // A power of two has more room above it than below, so the nearest can miss where the next one hits.
    for (const candidate of [nearest, nearest + 1]) {
      const decimal = Number(`${candidate}e${Number(exponent) - digits + 1}`);
      if (Math.fround(decimal) === magnitude) return Math.sign(value) * decimal;
    }
  }
  return value;
}

/** A number as it should be printed. */
export function shortest(value: Numeric, type: ValueType): Numeric {
  const scalar = type.kind === "min" || type.kind === "max" ? type.of : type;
  return scalar.kind === "scalar" && scalar.name === "f32" ? shortestF32(value as number) : value;
}

/** A value as people and spreadsheets read it. Nothing is escaped yet. */
export function valueText(value: Value, type: ValueType, demangle: Demangle): string {
  switch (type.kind) {
    case "scalar":
    case "min":
    case "max":
      if (lacksSample(value, type)) return "";
      return Object.is(value, -0) ? "-0" : String(shortest(value as Numeric, type));
    case "tuple":
      return `(${type.items.map((item, index) => valueText((value as Value[])[index], item, demangle)).join(", ")})`;
    case "stack":
      return (value as string[]).map((frame) => demangle(frame)).join(";");
    case "v128": {
      const [low, high] = (value as bigint[]).map((half) => half.toString(16).padStart(16, "0"));
      return `0x${high}${low}`;
    }
    case "map":
    case "hist": {
      const types = asMapType(type)!;
      const entries = [...(value as MapValue)].map(
        ([key, item]) => `${valueText(key, types.key, demangle)}: ${valueText(item, types.value, demangle)}`,
      );
      return `{${entries.join(", ")}}`;
    }
  }
}

/** As `printable`, for a format that has its own way to carry a line break. */
export function printableLines(text: string): string {
  return text.replace(/[^\n]+/g, (line) => printable(line));
}

/** 1234567.5 as 1,234,567.5. */
export function withCommas(value: Numeric): string {
  if (Object.is(value, -0)) return "-0";
  return String(value).replace(/(?<=^-?)\d{4,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

export function counted(count: number, noun: string): string {
  return `${withCommas(count)} ${plural(count, noun)}`;
}

/** Never rounds to 0% or 100%: "almost all" and "all" are different answers. */
export function percent(fraction: number): string {
  if (fraction > 0 && fraction < 0.0005) return "<0.1%";
  return `${(fraction < 1 ? Math.min(99.9, 100 * fraction) : 100).toFixed(1)}%`;
}
