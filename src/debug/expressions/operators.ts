// C's operators, on numbers, pointers and strings.
import { fail } from "../../diagnostics/diagnostic.js";
import { decodeText } from "../../host/text.js";
import { requireSize } from "../../symbols/dwarf/access.js";
import {
  bare,
  characterType,
  isFloat,
  isSigned,
  sizeOf,
  type SourceType,
} from "../../symbols/dwarf/types.js";
import { reading } from "../values/idioms.js";
import type { Subject } from "../values/members.js";
import { DOUBLE, INT, LONG_LONG, PLAIN, UNSIGNED, UNSIGNED_LONG_LONG, V128 } from "../values/number-types.js";
import { textAt } from "../values/storage.js";
import {
  numberDatum,
  numberOf,
  requireBytes,
  truth,
  type Datum,
  type Numeric,
  type Value,
} from "../values/value.js";
import { convert, integerOf, isNull, isTrue, mismatch, numberAs, referent, scalarOf } from "./conversion.js";

const COMPARISONS: Partial<Record<string, (left: Numeric, right: Numeric) => boolean>> = {
  "==": (left, right) => left === right,
  "!=": (left, right) => left !== right,
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  ">": (left, right) => left > right,
  ">=": (left, right) => left >= right,
};

/** JavaScript's operators take two `bigint`s or two `number`s alike. */
const ARITHMETIC: Record<string, (left: bigint, right: bigint) => bigint> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "%": (left, right) => left % right,
  "&": (left, right) => left & right,
  "|": (left, right) => left | right,
  "^": (left, right) => left ^ right,
};

function promoted({ type: given, bits }: Datum): SourceType {
  const type = bare(given);
  if (isFloat(type)) return type;
  const size = sizeOf(type);
  if (size < 4 || (bits && bits.size < 32)) return INT;
  if (type.kind === "base" && !type.isCharacter) return type;
  return isSigned(type) ? (size > 4 ? LONG_LONG : INT) : size > 4 ? UNSIGNED_LONG_LONG : UNSIGNED;
}

/** C's usual conversions. Only beside an `f32` of Wasm is a literal such as 0.1 an `f32` too. */
export function commonType(left: Datum, right: Datum): SourceType {
  const types = [promoted(left), promoted(right)];
  if (types.includes(PLAIN.f32) && types.includes(DOUBLE)) return PLAIN.f32;
  const rank = (type: SourceType): number =>
    1000 * Number(isFloat(bare(type))) +
    8 * sizeOf(type) +
    4 * Number(!isSigned(bare(type))) +
    2 * Number(!!type.language) +
    Number(type !== INT && type !== DOUBLE);
  return rank(types[1]) > rank(types[0]) ? types[1] : types[0];
}

/** That of a string, of an array of characters, or of a pointer to them. */
export function textOf(subject: Subject, given: Value): string | undefined {
  const value = referent(subject, given);
  if (value.kind !== "datum") return value.kind === "text" ? value.text : undefined;
  const datum = reading(subject, value);
  const type = bare(datum.type);
  if (type.kind === "array" && type.isText) return decodeText(requireBytes(datum).slice());
  if (type.kind === "array" && type.count && characterType(type.element)?.size === 1)
    return decodeText(requireBytes(datum).slice()).replace(/\0.*/s, "");
  const element = type.kind === "array" ? type.element : type.kind === "pointer" ? type.target : undefined;
  const isString = element && characterType(element)?.size === 1;
  return isString ? textAt(subject.machine, integerOf(subject, datum)).text : undefined;
}

/** For values that are no numbers. */
function areEqual(subject: Subject, left: Value, right: Value): boolean | undefined {
  if (left.kind === "text" || right.kind === "text") {
    const [first, second] = [left, right].map((each) => textOf(subject, each) ?? mismatch("a string", each));
    return first === second;
  }
  if ([left, right].some((each) => each.kind === "datum" && each.type === V128)) {
    const [first, second] = [left, right].map((each) => requireBytes(convert(subject, each, V128)));
    return Buffer.compare(first, second) === 0;
  }
  if (left.kind === "tuple" && right.kind === "tuple" && left.items.length === right.items.length)
    return left.items.every((item, at) => isTrue(subject, binary(subject, "==", item, right.items[at])));
  if (left.kind === "reference" && right.kind === "reference") return left.raw === right.raw;
  const other = isNull(left) ? right : isNull(right) ? left : undefined;
  if (!other || (other.kind === "datum" && other.type.kind === "pointer")) return undefined;
  return other.kind === "datum" && other.type.language !== "zig"
    ? undefined
    : isNull(other.kind === "datum" ? reading(subject, other) : other);
}

function onPointers(
  subject: Subject,
  operator: string,
  left: Datum,
  right: Datum,
  inBytes: boolean,
): Datum | undefined {
  const [first, second] = [bare(left.type), bare(right.type)];
  const pointer = first.kind === "pointer" ? first : second.kind === "pointer" ? second : undefined;
  if (!pointer || !(operator === "+" || (operator === "-" && pointer === first))) return undefined;

  const [from, by] = (pointer === first ? [left, right] : [right, left]).map((each) =>
    integerOf(subject, each),
  );
  const isUnmoved = by === 0n && first.kind !== second.kind;
  const stride = BigInt((!inBytes && !isUnmoved && requireSize(pointer.target)) || 1);
  if (first.kind !== second.kind)
    return numberDatum(
      (pointer === first ? left : right).type,
      from + (operator === "+" ? by : -by) * stride,
    );
  return operator === "-" ? numberDatum(pointer.size > 4 ? LONG_LONG : INT, (from - by) / stride) : undefined;
}

/** With `inBytes`, what is added to a pointer counts bytes. */
export function binary(
  subject: Subject,
  operator: string,
  first: Value,
  second: Value,
  inBytes = false,
): Datum {
  const equality = operator === "==" || operator === "!=" ? areEqual(subject, first, second) : undefined;
  if (equality !== undefined) return truth(equality === (operator === "=="));
  const [left, right] = [scalarOf(subject, first), scalarOf(subject, second)];
  const moved = onPointers(subject, operator, left, right, inBytes);
  if (moved) return moved;
  if (operator === "<<" || operator === ">>") {
    const type = promoted(left);
    const [value, count] = [
      integerOf(subject, left),
      integerOf(subject, right) & BigInt(8 * sizeOf(type) - 1),
    ];
    return numberDatum(type, operator === "<<" ? value << count : value >> count);
  }
  const type = commonType(left, right);
  const [a, b] = [left, right].map((each) =>
    numberOf(each.type === type ? each : numberAs(numberOf(each), type)),
  );
  if (COMPARISONS[operator]) return truth(COMPARISONS[operator](a, b));
  if (typeof a === "number" && "&|^".includes(operator))
    mismatch("an integer", isFloat(bare(left.type)) ? left : right);
  if (b === 0n && "/%".includes(operator)) fail("division by zero");
  const result = ARITHMETIC[operator](a as bigint, b as bigint);
  const areTruths = "&|^".includes(operator) && left.type === PLAIN.bool && right.type === PLAIN.bool;
  return numberDatum(areTruths ? PLAIN.bool : type, result);
}

export function unary(subject: Subject, operator: string, operand: Value): Datum {
  if (operator === "!") return truth(!isTrue(subject, operand));
  const scalar = scalarOf(subject, operand);
  const value = operator === "~" ? ~integerOf(subject, scalar) : numberOf(scalar);
  return numberDatum(promoted(scalar), operator === "-" ? -value : value);
}
