// How values become those of other types: as in C.
import { fail } from "../../diagnostics/diagnostic.js";
import {
  bare,
  isFloat,
  isInteger,
  isScalar,
  isSigned,
  NULL,
  pathTo,
  pointerType,
  sizeOf,
  type SourceType,
} from "../../symbols/dwarf/types.js";
import { HEAP, type RefType, type ValType } from "../../wasm/types.js";
import { declaration } from "../../symbols/dwarf/type-text.js";
import type { Raw } from "../code/transfer.js";
import { optionalOf, reading } from "../values/idioms.js";
import { followPath, pointeeOf, type Subject } from "../values/members.js";
import { PLAIN, V128 } from "../values/number-types.js";
import { typesOf } from "../values/objects.js";
import { plainType, rawOfBytes } from "../values/storage.js";
import { typeTextOf } from "../values/type-text.js";
import {
  addressOf,
  constantStorage,
  datumIn,
  numberDatum,
  numberOf,
  overwrite,
  partOf,
  requireBytes,
} from "../values/value.js";
import type { Datum, Numeric, Value } from "../values/value.js";

const TOP_HEAPS: readonly number[] = [HEAP.func, HEAP.extern, HEAP.any, HEAP.exn];

export function mismatch(expected: string, found: Value): never {
  fail(`expected ${expected}, found \`${typeTextOf(found)}\``);
}

/** A C++ reference stands for what it refers to. */
export function referent(subject: Subject, value: Value): Value {
  if (value.kind !== "datum") return value;
  const type = bare(value.type);
  return type.kind === "pointer" && type.mark !== "*" ? pointeeOf(subject, value) : value;
}

export function pointerOf(subject: Subject, datum: Datum, target = datum.type): Datum {
  if (datum.bits) fail("a bit field has no address");
  requireBytes(partOf(datum, NULL, 0));
  const address = addressOf(datum) ?? fail("this is not in memory, and has no address");
  return numberDatum(pointerType(target, subject.symbols.addressSize), address);
}

export const isNull = (value: Value): boolean =>
  value.kind === "reference"
    ? value.raw === null || (value.raw === 0 && value.type.heap === HEAP.exn)
    : value.kind === "datum" && value.type === NULL;

/** A number or a pointer. An array stands for its start, and a structure for its address. */
export function scalarOf(subject: Subject, given: Value, expected = "a number"): Datum {
  const value = referent(subject, given);
  if (value.kind !== "datum") mismatch(expected, value);
  const datum = value.type.language === "c++" && !optionalOf(value) ? value : reading(subject, value);
  const type = bare(datum.type);
  if (isScalar(type)) return datum;
  if (type === NULL) return numberDatum(pointerType(PLAIN.u8, subject.symbols.addressSize), 0n);
  if (type.kind === "array") return pointerOf(subject, datum, type.element);
  if (type.kind === "function") return pointerOf(subject, datum);
  if (type.kind !== "struct" || addressOf(value) === undefined) mismatch(expected, value);
  return numberDatum(PLAIN[`u${8 * subject.symbols.addressSize}`], addressOf(value)!);
}

export function integerOf(subject: Subject, value: Value): bigint {
  const number = numberOf(scalarOf(subject, value, "an integer"));
  return typeof number === "bigint" ? number : mismatch("an integer", value);
}

/** An address or a length: never negative. */
export function unsignedOf(subject: Subject, value: Value): bigint {
  const datum = scalarOf(subject, value, "an integer");
  return BigInt.asUintN(Math.max(32, 8 * sizeOf(datum.type)), integerOf(subject, datum));
}

export function isTrue(subject: Subject, value: Value): boolean {
  if (value.kind === "reference") return !isNull(value);
  const datum = value.kind === "datum" ? reading(subject, referent(subject, value) as Datum) : undefined;
  if (!datum || bare(datum.type).kind === "struct") mismatch("a number or a pointer", value);
  const number = numberOf(scalarOf(subject, datum));
  return number !== 0 && number !== 0n;
}

export function numberAs(number: Numeric, type: SourceType): Datum {
  const target = bare(type);
  if (target.kind === "base" && target.encoding === "boolean")
    return numberDatum(type, BigInt(Number(number) !== 0));
  if (isFloat(target) || typeof number === "bigint") return numberDatum(type, number);
  const [whole, bits] = [
    Number.isFinite(number) ? BigInt(Math.trunc(number)) : undefined,
    Math.max(32, 8 * sizeOf(type)),
  ];
  const fits =
    whole !== undefined &&
    (BigInt.asIntN(bits, whole) === whole || (!isSigned(target) && BigInt.asUintN(bits, whole) === whole));
  return fits ? numberDatum(type, whole) : fail(`${number} does not fit in \`${declaration(type)}\``);
}

const isSame = (left: SourceType, right: SourceType): boolean =>
  sizeOf(left) === sizeOf(right) && declaration(bare(left)) === declaration(bare(right));

function basePart(subject: Subject, datum: Datum, type: SourceType): Datum | undefined {
  const path = pathTo(datum.type, (member) => member.isBase === true && isSame(member.type, type));
  return path && followPath(subject, datum, path);
}

/** Between a class and its base, which need not lie at its start. */
function adjusted(subject: Subject, pointer: Datum, target: SourceType): bigint {
  const [address, object] = [numberOf(pointer) as bigint, pointeeOf(subject, pointer)];
  if (address === 0n) return address;
  const up = basePart(subject, object, target);
  const down = up ? undefined : basePart(subject, partOf(object, target, 0), object.type);
  return (up && addressOf(up)) ?? 2n * address - ((down && addressOf(down)) ?? address);
}

function textAs(text: string, type: SourceType): Datum {
  const [bytes, encoded] = [new Uint8Array(sizeOf(type)), new TextEncoder().encode(text)];
  if (encoded.length > bytes.length) fail(`this string does not fit in \`${declaration(type)}\``);
  bytes.set(encoded);
  return datumIn(constantStorage(bytes), type);
}

export function convert(subject: Subject, given: Value, type: SourceType): Datum {
  const [value, target, expected] = [referent(subject, given), bare(type), `\`${declaration(type)}\``];
  if (value.kind === "tuple" && target === V128 && value.items.length === 2) {
    const halves = value.items.map((item) => requireBytes(convert(subject, item, PLAIN.u64)));
    return datumIn(constantStorage(Buffer.concat(halves)), type);
  }
  if (value.kind === "text" && target.kind === "array" && sizeOf(target.element) === 1)
    return textAs(value.text, type);
  if (value.kind !== "datum") mismatch(expected, value);
  if (isSame(value.type, type) && !value.bits) return partOf(value, type, 0);
  if (!isScalar(target)) return basePart(subject, value, type) ?? mismatch(expected, value);
  const scalar = scalarOf(subject, value, expected);
  if (target.kind === "pointer" && bare(scalar.type).kind === "pointer")
    return numberDatum(type, adjusted(subject, scalar, target.target));
  return numberAs(numberOf(scalar), type);
}

/** Wasm's own types say nothing of a sign, but what does not fit them either way is a slip. */
function convertExactly(subject: Subject, value: Value, type: SourceType): Datum {
  const converted = convert(subject, value, type);
  if (!isInteger(bare(type))) return converted;
  const [number, bits] = [numberOf(scalarOf(subject, value)), 8 * sizeOf(type)];
  const kept = numberOf(converted) as bigint;
  if (
    ![BigInt.asIntN(bits, kept), BigInt.asUintN(bits, kept)].some((each) => each >= number && each <= number)
  )
    fail(
      `${number} does not fit in \`${declaration(type)}\``,
      `a cast such as \`as ${declaration(type)}\` converts it`,
    );
  return converted;
}

function referenceAs({ machine }: Subject, value: Value, type: RefType): Raw {
  const { transfer } = machine.build.support;
  if (isNull(value)) return type.nullable ? transfer.zero(type) : fail("this reference cannot be null");
  const family = transfer.family(type);
  if (value.kind !== "reference" || transfer.family(value.type) !== family) mismatch(`\`${family}\``, value);
  if (TOP_HEAPS.includes(type.heap) || type.heap === value.type.heap) return value.raw;
  if (family === "anyref" && type.heap >= 0 && typesOf(machine, value.raw).includes(type.heap))
    return value.raw;
  fail("the debugger cannot tell that this reference has the type that is needed here");
}

export function toRaw(subject: Subject, value: Value, type: ValType): Raw {
  if (type.kind === "ref") return referenceAs(subject, value, type);
  return rawOfBytes(type, requireBytes(convertExactly(subject, value, plainType(type))));
}

/** Gives the target as it is afterwards. With `wraps`, Wasm's types take any number too. */
export function assign(subject: Subject, given: Value, value: Value, wraps = false): Value {
  const target = referent(subject, given);
  if (target.kind === "reference" && target.set) {
    const raw = referenceAs(subject, value, target.type);
    target.set(raw);
    return { ...target, raw };
  }
  if (target.kind !== "datum") fail("this cannot be set");
  const optional = optionalOf(target);
  if (optional && !(value.kind === "datum" && isSame(value.type, target.type))) {
    const { flag, payload, hasOwnFlag } = optional;
    if (!isNull(value)) assign(subject, payload, value);
    if (isNull(value) || hasOwnFlag) overwrite(flag, numberDatum(flag.type, BigInt(!isNull(value))));
    return target;
  }
  const isOfWasm = target.type.language === undefined && target.type.kind === "base";
  overwrite(target, (isOfWasm && !wraps ? convertExactly : convert)(subject, value, target.type));
  return target;
}
