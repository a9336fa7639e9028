// The operators that lead from one value to another: `.`, `->`, `[]`, `*`, `@` and `.?`.
import { fail } from "../../diagnostics/diagnostic.js";
import { refuseMember } from "../../symbols/dwarf/access.js";
import { bare, NULL } from "../../symbols/dwarf/types.js";
import { entriesOf } from "../values/containers.js";
import { heldIn, reading } from "../values/idioms.js";
import { elementOf, findMember, pointeeOf, type Subject } from "../values/members.js";
import { PLAIN, V128 } from "../values/number-types.js";
import { objectOf } from "../values/objects.js";
import { partsOf, type Parts } from "../values/parts.js";
import { datumAt } from "../values/storage.js";
import { typeTextOf } from "../values/type-text.js";
import { addressOf, partOf, type Datum, type Value } from "../values/value.js";
import { integerOf, isNull, isTrue, mismatch, referent, scalarOf, unsignedOf } from "./conversion.js";
import { binary } from "./operators.js";

const MOST_POINTERS = 4;

export function dereference(subject: Subject, value: Value): Datum {
  const inner = value.kind === "datum" ? reading(subject, value) : undefined;
  const type = inner && bare(inner.type);
  if (type?.kind === "array")
    return type.language === "rust" && inner !== value ? inner! : elementOf(inner!, type, 0);
  if (type?.kind === "struct") mismatch("a pointer", value);
  if (type === NULL) fail("the pointer is null");
  const pointer = scalarOf(subject, inner ?? value, "a pointer");
  // As in gdb, a plain address is that of an integer.
  if (bare(pointer.type).kind !== "pointer")
    return datumAt(subject.machine, unsignedOf(subject, pointer), PLAIN.i32);
  const target = pointeeOf(subject, pointer);
  if (bare(target.type).kind === "void")
    fail("a pointer to `void` has no value", "cast it, as in `*(int *)p`");
  return inner === value ? target : heldIn(target);
}

function ofDatum(subject: Subject, owner: Datum, name: string): Value {
  if (owner.type === V128 && /^[01]$/.test(name)) return partOf(owner, PLAIN.u64, 8 * Number(name));
  for (let step = 0; ; step++) {
    const meant = reading(subject, owner);
    const found = findMember(subject, meant, name) ?? findMember(subject, owner, name);
    if (found) return found;
    if (bare(meant.type).kind !== "pointer" || step === MOST_POINTERS) refuseMember(meant.type, name);
    owner = pointeeOf(subject, meant);
  }
}

/** Either sign reaches through pointers. */
export function member(subject: Subject, owner: Value, name: string): Value {
  if (isNull(owner)) fail(`a null reference has no member \`${name}\``);
  if (owner.kind === "datum") return ofDatum(subject, owner, name);
  const parts = partsOf(subject, owner);
  const { names = [] } = parts ?? {};
  const index = names.includes(name) ? names.indexOf(name) : Number(/^(?:field)?(\d+)$/.exec(name)?.[1]);
  if (index < names.length) return parts!.at(index);
  fail(
    `\`${typeTextOf(owner)}\` has no member \`${name}\``,
    names.length > 0 ? `it has ${names.join(", ")}` : undefined,
  );
}

function requireWithin(index: bigint, length: number): number {
  return index >= 0n && index < length
    ? Number(index)
    : fail(`there is no element ${index}`, `the length is ${length}`);
}

/** Of a container, also behind the references and smart pointers of Rust. */
export function entriesBehind(subject: Subject, value: Value): Parts | undefined {
  for (let step = 0; value.kind === "datum" && step < MOST_POINTERS; step++) {
    const datum = reading(subject, value);
    const type = bare(datum.type);
    if (type.kind !== "pointer" || type.language !== "rust") return entriesOf(subject, datum);
    value = pointeeOf(subject, datum);
  }
  return undefined;
}

/** By its key in a map, and else by its position. */
function entryIn(subject: Subject, { keyAt, at, length }: Parts, wanted: Value): Value {
  if (!keyAt) return at(requireWithin(integerOf(subject, wanted), length));
  for (let index = 0; index < length; index++)
    if (isTrue(subject, binary(subject, "==", keyAt(index), wanted))) return at(index);
  fail("the map has no such key");
}

export function element(subject: Subject, given: Value, position: Value): Value {
  const owner = referent(subject, given);
  const entries = entriesBehind(subject, owner);
  if (entries) return entryIn(subject, entries, position);
  const index = integerOf(subject, position);
  if (owner.kind === "reference") {
    const object = objectOf(subject, owner) ?? mismatch("an array", owner);
    return object.at(requireWithin(index, object.length));
  }
  if (owner.kind !== "datum") mismatch("an array or a pointer", owner);
  const datum = reading(subject, owner);
  const type = bare(datum.type);
  const isChecked = type.language === "rust" || type.language === "zig";
  if (
    type.kind === "pointer" &&
    isChecked &&
    bare(reading(subject, pointeeOf(subject, datum)).type).kind === "array"
  )
    return element(subject, pointeeOf(subject, datum), position);
  if (type.kind === "pointer") return dereference(subject, binary(subject, "+", datum, position));
  if (type.kind !== "array") mismatch("an array or a pointer", owner);
  // C lets one look past the end.
  const mayOverrun = type.count === undefined || (!isChecked && addressOf(datum) !== undefined);
  return elementOf(datum, type, mayOverrun ? Number(index) : requireWithin(index, type.count!));
}

/** `first@count` */
export function repeated(subject: Subject, given: Value, length: Value): Datum {
  const [first, count] = [referent(subject, given), integerOf(subject, length)];
  if (first.kind !== "datum" || first.bits || addressOf(first) === undefined)
    fail("only a value in memory can stand before `@`", "as in `*pointer@10`");
  if (count < 1n) fail("the count after `@` must be 1 or more");
  const { type } = first;
  return partOf(first, { kind: "array", language: type.language, element: type, count: Number(count) }, 0);
}

export function unwrapped(subject: Subject, value: Value): Value {
  const inner = value.kind === "datum" ? reading(subject, value) : value;
  return isNull(inner) ? fail("the value is null") : inner;
}
