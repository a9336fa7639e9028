import { fail } from "../diagnostics/diagnostic.js";

/** The lowest and highest value of each integer type. */
export const INTEGER_RANGES = {
  u8: [0n, 2n ** 8n - 1n],
  i8: [-(2n ** 7n), 2n ** 7n - 1n],
  u16: [0n, 2n ** 16n - 1n],
  i16: [-(2n ** 15n), 2n ** 15n - 1n],
  u32: [0n, 2n ** 32n - 1n],
  i32: [-(2n ** 31n), 2n ** 31n - 1n],
  u64: [0n, 2n ** 64n - 1n],
  i64: [-(2n ** 63n), 2n ** 63n - 1n],
} as const;

export type IntegerName = keyof typeof INTEGER_RANGES;
export type NumberName = IntegerName | "f32" | "f64";
type ScalarName = NumberName | "bool" | "str";

export interface ScalarType<Name extends ScalarName = ScalarName> {
  readonly kind: "scalar";
  readonly name: Name;
}

export interface MapType {
  readonly kind: "map";
  readonly key: ValueType;
  readonly value: ValueType;
}

export type ValueType =
  | ScalarType
  | MapType
  | { readonly kind: "tuple"; readonly items: readonly ValueType[] }
  | { readonly kind: "min" | "max"; readonly of: ScalarType<NumberName> }
  | { readonly kind: "hist" }
  | { readonly kind: "stack" }
  | { readonly kind: "v128" };

/** How a `hist` is stored: the count of each bucket, by its lower bound. */
export const HIST_AS_MAP: MapType = {
  kind: "map",
  key: { kind: "scalar", name: "i64" },
  value: { kind: "scalar", name: "u64" },
};

const MAX_DEPTH = 100;
const MAX_REMEMBERED = 1000;
// A million rows share a handful of types.
const remembered = new Map<string, ValueType>();

export function isIntegerName(name: string): name is IntegerName {
  return Object.hasOwn(INTEGER_RANGES, name);
}

export function isNumberName(name: string): name is NumberName {
  return isIntegerName(name) || name === "f32" || name === "f64";
}

function parse(text: string): ValueType {
  const tokens = text.match(/\w+|\S/g) ?? [];
  let next = 0;
  const reject = (): never =>
    fail(`\`${text.slice(0, 80)}\` is not a report type`, "types look like `u32` or `map<(u32,str),u64>`");
  const accept = (token: string): boolean => tokens[next] === token && ++next > 0;
  const expect = (token: string): boolean => accept(token) || reject();

  function type(depth: number): ValueType {
    const word = tokens[next++] ?? "";
    if (depth > MAX_DEPTH) reject();
    if (isNumberName(word) || word === "bool" || word === "str") return { kind: "scalar", name: word };
    if (word === "hist" || word === "stack" || word === "v128") return { kind: word };
    if (word === "(") {
      const items: ValueType[] = [];
      while (!accept(")")) {
        if (items.length > 0) expect(",");
        items.push(type(depth + 1));
      }
      return { kind: "tuple", items };
    }
    expect("<");
    if (word === "map") {
      const key = type(depth + 1);
      expect(",");
      const value = type(depth + 1);
      expect(">");
      return { kind: "map", key, value };
    }
    const name = tokens[next++] ?? "";
    if ((word !== "min" && word !== "max") || !isNumberName(name)) return reject();
    expect(">");
    return { kind: word, of: { kind: "scalar", name } };
  }

  const result = type(0);
  return next === tokens.length ? result : reject();
}

/** Reads `Row.type`. */
export function parseType(text: string): ValueType {
  let type = remembered.get(text);
  if (!type) {
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(text, (type = parse(text)));
  }
  return type;
}

export function typeText(type: ValueType): string {
  switch (type.kind) {
    case "scalar":
      return type.name;
    case "tuple":
      return `(${type.items.map(typeText).join(",")})`;
    case "map":
      return `map<${typeText(type.key)},${typeText(type.value)}>`;
    case "min":
    case "max":
      return `${type.kind}<${type.of.name}>`;
    case "hist":
    case "stack":
    case "v128":
      return type.kind;
  }
}
