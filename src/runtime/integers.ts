import { DIGIT_ZERO, extend, printLiteral } from "./output";

export function putu64(value: u64): void {
  let count: u32 = 1;
  for (let rest = value; rest >= 10; rest /= 10) count++;
  const target = extend(count);
  if (!target) return;
  for (; count > 0; value /= 10) store<u8>(target + --count, DIGIT_ZERO + u32(value % 10));
}

export function puti64(value: i64): void {
  if (value < 0) printLiteral("-");
  putu64(value < 0 ? -value : value);
}

export function putu32(value: u32): void {
  putu64(value);
}

export function puti32(value: i32): void {
  puti64(value);
}

export function putu16(value: u32): void {
  putu64(u16(value));
}

export function puti16(value: i32): void {
  puti64(i16(value));
}

export function putu8(value: u32): void {
  putu64(u8(value));
}

export function puti8(value: i32): void {
  puti64(i8(value));
}

export function putbool(value: u32): void {
  printLiteral(value ? "true" : "false");
}
