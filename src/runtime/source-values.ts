// Helpers for the code that prints the source's values: names from tables, and limits against cyclic or huge values.
import { allocateForever } from "./heap";
import { putu64 } from "./integers";
import { DIGIT_ZERO, print_hex, printByte, printLiteral, puts } from "./output";

// As in the debugger.
const DEEPEST: u32 = 20;
const BUDGET: i32 = 5000;

/** What is being printed, from the whole value inwards: for each its address in 8 bytes, and its kind. */
const OPEN_SIZE: u32 = 16;
let open: u32 = 0;
let depth: u32 = 0;
let budget: i32 = 0;
let statics: u32 = 0;

// An entry of a table from compiler/script/source/name-tables.ts.
const SIZE_FIELD = 8;
const LENGTH_FIELD = 12;
const NAME_FIELD: u32 = 16;

export function value_begin(table: u32): void {
  if (!open) open = allocateForever(DEEPEST * OPEN_SIZE);
  depth = 0;
  budget = BUDGET;
  statics = table;
}

export function value_statics(): u32 {
  return statics;
}

/** Counts one more part of the value, and tells whether that was too many. */
export function value_is_spent(): bool {
  return --budget <= 0;
}

/**
 * Whether to print the members of a value. If so, `value_leave` must follow. A value without an address cannot be in a
 * cycle.
 */
export function value_enter(address: u64, kind: u32): bool {
  const next = open + depth * OPEN_SIZE;
  for (let at = open; address != 0 && at < next; at += OPEN_SIZE) {
    if (load<u64>(at) != address || load<u32>(at, 8) != kind) continue;
    printLiteral("<cycle>");
    return false;
  }
  if (depth == DEEPEST || value_is_spent()) {
    printLiteral("{...}");
    return false;
  }
  store<u64>(next, address);
  store<u32>(next, kind, 8);
  depth++;
  return true;
}

export function value_leave(): void {
  depth--;
}

export function print_bad_address(address: u64): void {
  printLiteral("<error: 0x");
  print_hex(address);
  printLiteral(address ? " is not in the memory>" : " is a null pointer>");
}

export function print_repeats(count: u32): void {
  printLiteral(" <repeats ");
  putu64(count);
  printLiteral(" times>");
}

function nextEntry(entry: u32): u32 {
  return entry + NAME_FIELD + load<u32>(entry, LENGTH_FIELD);
}

function entryAround(table: u32, value: u64): u32 {
  for (let entry = table; load<u32>(entry, SIZE_FIELD); entry = nextEntry(entry))
    if (value - load<u64>(entry) < u64(load<u32>(entry, SIZE_FIELD))) return entry;
  return 0;
}

function printName(entry: u32): void {
  puts(entry + NAME_FIELD, load<u32>(entry, LENGTH_FIELD));
}

/** Such as ` <table+4>`, or nothing. */
export function print_symbol(table: u32, address: u64): void {
  const entry = entryAround(table, address);
  if (!entry) return;
  printLiteral(" <");
  printName(entry);
  if (address > load<u64>(entry)) {
    printLiteral("+");
    putu64(address - load<u64>(entry));
  }
  printLiteral(">");
}

function printFlags(table: u32, value: u64): void {
  let rest = value;
  printLiteral("(");
  for (let entry = table; load<u32>(entry, SIZE_FIELD); entry = nextEntry(entry)) {
    if (!(load<u64>(entry) & value)) continue;
    if (rest != value) printLiteral(" | ");
    printName(entry);
    rest &= ~load<u64>(entry);
  }
  if (rest) {
    printLiteral(rest == value ? "unknown: 0x" : " | unknown: 0x");
    print_hex(rest);
  }
  printLiteral(")");
}

/** Prints nothing, and gives false, if the value has no name. */
export function print_enumerator(table: u32, value: u64, areFlags: bool): bool {
  const entry = entryAround(table, value);
  const isSet = areFlags && i64(value) > 0;
  if (entry) printName(entry);
  else if (isSet) printFlags(table, value);
  return entry != 0 || isSet;
}

/** An integer of 128 bits. */
export function print_wide(low: u64, high: u64, isSigned: bool): void {
  if (isSigned && i64(high) < 0) {
    printLiteral("-");
    print_wide(0 - low, ~high + u64(low == 0), false);
  } else if (high == 0) putu64(low);
  else {
    // A long division by ten, in steps of 32 bits.
    const upper = ((high % 10) << 32) | (low >> 32);
    const lower = ((upper % 10) << 32) | u32(low);
    print_wide(((upper / 10) << 32) | (lower / 10), high / 10, false);
    printByte(DIGIT_ZERO + u32(lower % 10));
  }
}

/** A float of 128 bits, rounded. What is too small for a normal `f64` is zero. */
export function quad_to_f64(low: u64, high: u64): f64 {
  const sign = (high >> 63) << 63;
  const field = i64((high >> 48) & 0x7fff);
  const fraction = ((high << 16) >> 12) | (low >> 60);
  const exponent = field - 16383 + 1023;
  if (field == 0x7fff && (fraction | low) != 0) return NaN;
  if (exponent <= 0) return reinterpret<f64>(sign);
  if (exponent >= 0x7ff) return sign ? -Infinity : Infinity;
  return reinterpret<f64>(sign | ((u64(exponent) << 52) + fraction + ((low >> 59) & 1)));
}
