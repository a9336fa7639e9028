import { fail } from "../diagnostics/diagnostic.js";
import type { Value } from "../state/row.js";
import { HIST_AS_MAP, INTEGER_RANGES, isIntegerName, typeText } from "../state/type-text.js";
import type { IntegerName, MapType, ScalarType, ValueType } from "../state/type-text.js";
import { mapOf } from "./sum.js";
import { shortest } from "./value-text.js";
import { asMapType, type MapValue, type Numeric } from "../state/values.js";

const NON_FINITE: readonly unknown[] = ["NaN", "Infinity", "-Infinity"];
/** The types of keys that a module keeps apart and a report cannot. */
const MAY_LOOK_ALIKE = /f32|f64|str|stack/;
const STR: ScalarType = { kind: "scalar", name: "str" };
const U64: ScalarType = { kind: "scalar", name: "u64" };

/** Gives the one copy of a text that a report keeps. `JSON.parse` makes another for each of a million rows or frames. */
export type Share = (text: string) => string;

export const jsonString = (text: string): string => inertJson(JSON.stringify(text));

/** Escapes what JSON allows but a terminal would obey. */
export function inertJson(json: string): string {
  return json.replace(
    /[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A number wherever a double holds it exactly, so that jq can add and sort. Otherwise a string. */
function scalarJson(value: Value, type: ValueType): string {
  if (typeof value === "string") return jsonString(value);
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? `${value}` : `"${value}"`;
  if (typeof value !== "number") return String(value);
  if (Object.is(value, -0)) return "-0.0";
  return Number.isFinite(value) ? String(shortest(value, type)) : `"${value}"`;
}

/** In pieces, since one map can have millions of entries. */
export function* valueJson(value: Value, type: ValueType): Iterable<string> {
  const types = asMapType(type);
  if (!types) return yield wholeJson(value, type);
  yield "[";
  let separator = "";
  for (const [key, item] of value as MapValue) {
    yield `${separator}{"key":${wholeJson(key, types.key)},"value":${wholeJson(item, types.value)}}`;
    separator = ",";
  }
  yield "]";
}

export function wholeJson(value: Value, type: ValueType): string {
  if (asMapType(type)) return [...valueJson(value, type)].join("");
  if (!Array.isArray(value)) return scalarJson(value, type);
  const itemType = (index: number): ValueType =>
    type.kind === "tuple" ? type.items[index] : type.kind === "stack" ? STR : U64;
  return `[${value.map((item, index) => wholeJson(item, itemType(index))).join()}]`;
}

function mismatch(json: unknown, type: ValueType): never {
  const shown = typeof json === "object" && json ? (Array.isArray(json) ? "a list" : "an object") : undefined;
  fail(
    `${shown ?? JSON.stringify(json)?.slice(0, 40) ?? "nothing"} is not a value of type ${typeText(type)}`,
  );
}

/** There is no upper limit, because a sum of reports may exceed its type. */
function readInteger(json: unknown, name: IntegerName): Numeric | undefined {
  if (Number.isInteger(json) && !Number.isSafeInteger(json)) {
    fail(`${json} has lost digits; an integer beyond 2^53 must be a string`);
  }
  if (!Number.isInteger(json) && !(typeof json === "string" && /^-?\d{1,40}$/.test(json))) return undefined;
  const integer = BigInt(json as number | string);
  if (integer < 0n && INTEGER_RANGES[name][0] === 0n) return undefined;
  return name.endsWith("64") || !Number.isSafeInteger(Number(integer)) ? integer : Number(integer);
}

function readScalar(json: unknown, { name }: ScalarType): Value | undefined {
  if (isIntegerName(name)) return readInteger(json, name);
  if (name === "bool") return typeof json === "boolean" ? json : undefined;
  if (name === "str") return typeof json === "string" ? json : undefined;
  if (typeof json !== "number" && !NON_FINITE.includes(json)) return undefined;
  return name === "f32" ? Math.fround(Number(json)) : Number(json);
}

function readMap(json: readonly unknown[], type: MapType, share: Share): MapValue {
  const entries = (json as ({ key?: unknown; value?: unknown } | null)[]).map(
    (entry) => [readValue(entry?.key, type.key, share), readValue(entry?.value, type.value, share)] as const,
  );
  const map = mapOf(entries, type);
  if (map.size < entries.length && !MAY_LOOK_ALIKE.test(typeText(type.key))) fail("a key appears twice");
  return map;
}

function readHistogram(json: readonly unknown[]): MapValue {
  const buckets = readMap(json, HIST_AS_MAP, String);
  for (const bound of buckets.keys() as Iterable<bigint>) {
    const isBucket = bound === -1n || (bound >= 0n && (bound & (bound - 1n)) === 0n);
    if (!isBucket) fail(`${bound} is not the lower bound of a histogram bucket`);
  }
  return buckets;
}

/** The inverse of `valueJson`, after `JSON.parse`. */
export function readValue(json: unknown, type: ValueType, share: Share): Value {
  const list = (length?: number): unknown[] =>
    Array.isArray(json) && json.length === (length ?? json.length) ? json : mismatch(json, type);
  switch (type.kind) {
    case "scalar":
      return readScalar(json, type) ?? mismatch(json, type);
    case "min":
    case "max":
      return readValue(json, type.of, share);
    case "tuple":
      return list(type.items.length).map((item, index) => readValue(item, type.items[index], share));
    case "stack":
      return list().map((frame) => (typeof frame === "string" ? share(frame) : mismatch(frame, STR)));
    case "v128":
      return list(2).map((half) => readValue(half, U64, share));
    case "map":
      return readMap(list(), type, share);
    case "hist":
      return readHistogram(list());
  }
}
