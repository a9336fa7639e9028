// A shape spells a type with one letter for each part (src/compiler/script/shape.ts). It is passed around as the
// address of its first letter.
export const I32: u32 = 0x69; // i
export const U64: u32 = 0x4c; // L
export const I64: u32 = 0x6c; // l
export const F32: u32 = 0x66; // f
export const F64: u32 = 0x64; // d
export const BOOL: u32 = 0x3f; // ?
export const STR: u32 = 0x73; // s
export const STACK: u32 = 0x6b; // k
export const MAP: u32 = 0x6d; // m
export const OPEN: u32 = 0x28; // (
export const CLOSE: u32 = 0x29; // )

export function isBracket(letter: u32): bool {
  return letter == OPEN || letter == CLOSE;
}

export function sizeOfScalar(letter: u32): u32 {
  return letter == U64 || letter == I64 || letter == F64 ? 8 : 4;
}

/** Where a scalar lies if the one before it ends at `offset`. */
export function alignScalar(letter: u32, offset: u32): u32 {
  return offset + (offset & (sizeOfScalar(letter) - 1));
}

/** The address after the letters of one type, which is not a map. */
export function endOfShape(shape: u32): u32 {
  let depth = 0;
  do {
    const letter = load<u8>(shape++);
    depth += i32(letter == OPEN) - i32(letter == CLOSE);
  } while (depth > 0);
  return shape;
}
